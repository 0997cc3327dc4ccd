using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>
/// <c>pnc:N</c>: the paper's example. A slot gives the sum of its packets, or two binary equations in which a₁ users have the
/// row [0,1], a₂ have [1,0] and the rest [1,1], with 0 &lt; a₁ ≤ a₂. All of these matrices are equally likely.
/// </summary>
internal sealed class PncLayer(GaloisField field, int maxUsers) : MatrixLayer(NameOf("pnc", maxUsers), field, maxUsers)
{
    /// <summary>Slots up to this wide are drawn from a list of their matrices; wider ones have too many.</summary>
    public const int ListedUsers = 8;

    private static readonly ushort[][] Matrices = [.. Enumerable.Range(1, ListedUsers).Select(List)];

    internal override ushort[][] ListedMatrices => Matrices;

    internal override int WorkspaceLength(int users) => 2 * users;

    internal override int Draw(int users, ref RandomStream random, Span<uint> workspace)
    {
        if (users > ListedUsers)
            return DrawByRejection(ref random, workspace[..users], workspace.Slice(users, users));

        uint bits = random.Pick(Matrices[users - 1]);
        for (int i = 0; i < 2 * users; i++)
            workspace[i] = (bits >> i) & 1;
        return bits >> users == 0 ? 1 : 2;
    }

    // Of the 3^d ways to give each user a row, about half are matrices of the layer. All rows [1,1] stands for the single sum.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int DrawByRejection(ref RandomStream stream, Span<uint> first, Span<uint> second)
    {
        RandomStream random = stream; // A local stays in registers.
        while (true)
        {
            uint onlyFirst = 0, onlySecond = 0;
            for (int user = 0; user < first.Length; user++)
            {
                uint row = random.Below(3) + 1;
                (first[user], second[user]) = (row & 1, row >> 1);
                onlyFirst += 1 - second[user];
                onlySecond += 1 - first[user];
            }
            stream = random;
            if (onlyFirst + onlySecond == 0)
                return 1;
            if (onlySecond > 0 && onlySecond <= onlyFirst)
                return 2;
        }
    }

    private static ushort[] List(int users)
    {
        uint all = (1u << users) - 1;
        List<ushort> matrices = [(ushort)all];
        for (uint onlyFirst = 1; onlyFirst <= all; onlyFirst++)
        {
            uint rest = all & ~onlyFirst;
            for (uint onlySecond = rest; onlySecond != 0; onlySecond = (onlySecond - 1) & rest)
            {
                if (BitOperations.PopCount(onlySecond) <= BitOperations.PopCount(onlyFirst))
                    matrices.Add((ushort)((all & ~onlySecond) | (rest << users)));
            }
        }
        return [.. matrices];
    }
}
