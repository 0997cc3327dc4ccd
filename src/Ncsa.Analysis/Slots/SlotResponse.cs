using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// All that the asymptotic analysis needs of a physical layer: the functions Γ_k(x), and the mean rank of a slot.
/// Instances are safe to share between threads.
/// </summary>
public abstract class SlotResponse
{
    private const string Printed = "pnc-printed";

    private protected SlotResponse(string name, int? maxUsers) => (Name, MaxUsers) = (name, maxUsers ?? int.MaxValue);

    /// <summary>The largest mean slot degree λ that the analysis accepts.</summary>
    internal static double MaxLambda => 100_000;

    /// <summary>The name of the layer, in the form that <see cref="Parse"/> takes.</summary>
    public string Name { get; }

    /// <summary>Above this λ, a busier slot never serves a user better. For the built-in layers that holds from 0.</summary>
    internal virtual double WorsensFrom => 0;

    private protected int MaxUsers { get; }

    /// <summary>The response of a layer, by the definition of Γ.</summary>
    /// <exception cref="NotSupportedException">The layer lists matrices that are too large to enumerate.</exception>
    public static SlotResponse Of(PhysicalLayer layer) => layer switch
    {
        null => throw new ArgumentNullException(nameof(layer)),
        PncLayer => new PncResponse(layer.Name, layer.MaxUsers, printed: false),
        XorLayer => CountingResponse.Mds(layer, 1),
        MudLayer => CountingResponse.Mds(layer, layer.MaxUsers!.Value),
        MdsLayer mds => CountingResponse.Mds(layer, mds.Equations),
        RandomLayer random => CountingResponse.Random(layer, random.Equations),
        ListedLayer listed => new ListedResponse(listed),
        _ => throw new NotSupportedException($"{layer.Name} has no analysis."),
    };

    /// <summary>
    /// Reads any name that <see cref="PhysicalLayer.Parse"/> does, and also <c>pnc-printed:N</c>: the closed form that the paper
    /// prints for <c>pnc:N</c>, which is lower than the paper's own definition gives.
    /// </summary>
    /// <exception cref="FormatException">There is no such layer over that field. The message says why.</exception>
    /// <exception cref="NotSupportedException">The layer lists matrices that are too large to enumerate.</exception>
    public static SlotResponse Parse(string name, GaloisField? field = null)
    {
        ArgumentNullException.ThrowIfNull(name);
        string[] parts = name.Split(':', StringSplitOptions.TrimEntries);
        if (!parts[0].Equals(Printed, StringComparison.OrdinalIgnoreCase))
            return Of(PhysicalLayer.Parse(name, field));
        if (parts.Length != 2)
            throw new FormatException($"The physical layer '{name}' should have the form {Printed}:N.");

        int? maxUsers = PhysicalLayer.Parse($"pnc:{parts[1]}", field).MaxUsers;
        return new PncResponse($"{Printed}:{maxUsers}", maxUsers, printed: true);
    }

    /// <summary>
    /// Γ_k(x): the probability that a slot yields a given user's packet, when it has <paramref name="others"/> other users
    /// and each of them is known with probability <paramref name="known"/>.
    /// </summary>
    /// <exception cref="NotSupportedException">The slot is too wide to analyse.</exception>
    public double Gamma(int others, double known)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(others);
        Check.Probability(known);
        return others < MaxUsers ? Math.Max(0, 1 - Failure(others, 1 - known)) : 0;
    }

    /// <summary>U(λ): the mean number of independent equations in a slot, which no decoder's throughput can exceed.</summary>
    /// <param name="lambda">The mean number of users in a slot, up to 100,000.</param>
    public double Bound(double lambda)
    {
        Check.Lambda(lambda);
        return new PoissonWeights(lambda).Average(users => users > 0 && users <= MaxUsers ? MeanRank(users) : 0);
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>
    /// 1 − Σ_k Poisson(k; λ)·Γ_k(1 − y) as a function of y: the chance that a slot fails a user, given the chance that each other
    /// user is unknown. The analysis works with these complements throughout, since they keep their digits in an error floor.
    /// </summary>
    internal abstract Func<double, double> FailureAt(double lambda);

    /// <summary>1 − Γ_k(1 − unknown), for a slot within the limit N.</summary>
    private protected abstract double Failure(int others, double unknown);

    /// <summary>The mean rank of a slot of 1 to N users.</summary>
    private protected abstract double MeanRank(int users);
}
