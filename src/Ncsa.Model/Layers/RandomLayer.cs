using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary><c>random:B[:N]</c>: B uniformly random equations, of which those that depend on earlier ones are dropped.</summary>
internal sealed class RandomLayer(GaloisField field, int equations, int? maxUsers)
    : MatrixLayer(NameOf("random", equations, maxUsers), field, maxUsers)
{
    /// <summary>B: how many equations are drawn.</summary>
    public int Equations => equations;

    // The equations as drawn, then their echelon form.
    internal override int WorkspaceLength(int users) => 2 * Math.Min(equations, users) * users;

    internal override int Draw(int users, ref RandomStream random, Span<uint> workspace)
    {
        Span<uint> echelon = workspace[(Math.Min(equations, users) * users)..];
        int kept = 0;
        for (int drawn = 0; drawn < equations && kept < users; drawn++)
        {
            Span<uint> equation = workspace.Slice(kept * users, users), reduced = echelon.Slice(kept * users, users);
            foreach (ref uint coefficient in equation)
                coefficient = random.Below((ulong)Field.Order);

            equation.CopyTo(reduced);
            for (int earlier = 0; earlier < kept; earlier++)
                Eliminate(reduced, echelon.Slice(earlier * users, users));
            if (reduced.ContainsAnyExcept(0u))
                kept++;
        }
        return kept;
    }

    // Only the rank matters, so cross-multiplying serves and nothing is inverted.
    private void Eliminate(Span<uint> equation, ReadOnlySpan<uint> earlier)
    {
        int pivot = earlier.IndexOfAnyExcept(0u);
        uint factor = equation[pivot];
        if (factor == 0)
            return;
        for (int user = 0; user < equation.Length; user++)
        {
            equation[user] =
                Field.Subtract(Field.Multiply(equation[user], earlier[pivot]), Field.Multiply(earlier[user], factor));
        }
    }
}
