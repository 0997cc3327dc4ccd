using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>
/// <c>mds:B[:N]</c>: min(B, d) equations in which any B users can be solved. A user's row is g·(1, x, x², …), with a random gain
/// g and a point x of its own. No coefficient is zero, so a field of q elements serves slots of up to q − 1 users.
/// </summary>
internal sealed class MdsLayer : MatrixLayer
{
    // With no N, a field must at least serve the slots that are common at useful loads.
    private const int UsualWidestSlot = 15;

    /// <exception cref="FormatException">The field is too small.</exception>
    public MdsLayer(GaloisField? field, int equations, int? maxUsers)
        : base(NameOf("mds", equations, maxUsers), field ?? DefaultField(equations, maxUsers), maxUsers)
    {
        Equations = equations;
        if (maxUsers is int widest && !Serves(widest))
            throw new FormatException($"{Name} needs a field of more than {widest} elements. {Remedy(widest)}");
        if (maxUsers is null && !Serves(Math.Max(UsualWidestSlot, equations)))
            throw new FormatException($"{Name} needs a field of more elements than a slot has users. {Remedy(2 * equations)}");
    }

    /// <summary>B: the most equations that a slot gives.</summary>
    public int Equations { get; }

    internal override int WorkspaceLength(int users) => Math.Min(Equations, users) * users;

    internal override int Draw(int users, ref RandomStream random, Span<uint> workspace)
    {
        if (!Serves(users))
            throw new TrafficException($"A slot has {users} users, too many for {Name} over its field. {Remedy(2 * users)}");

        int equations = Math.Min(Equations, users);
        uint units = (uint)(Field.Order - 1), point = random.Below(units);
        for (int user = 0; user < users; user++)
        {
            point = point % units + 1;
            uint coefficient = workspace[user] = random.Below(units) + 1;
            for (int equation = 1; equation < equations; equation++)
                workspace[equation * users + user] = coefficient = Field.Multiply(coefficient, point);
        }
        return equations;
    }

    private static GaloisField DefaultField(int equations, int? maxUsers) =>
        GaloisField.Create(ConvenientOrder(maxUsers ?? 2 * equations));

    private static int ConvenientOrder(int users) => users < 256 ? 256 : 65536;

    // One equation needs no points, only gains.
    private bool Serves(int users) => Equations == 1 || users < Field.Order;

    private string Remedy(int users) => $"GF({Field.Order}) is too small: use GF({ConvenientOrder(users)})"
        + (Field.Order > 2 ? $", or limit the slots with {NameOf("mds", Equations, (int)Field.Order - 1)}." : ".");
}
