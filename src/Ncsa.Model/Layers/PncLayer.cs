using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>
/// <c>pnc:N</c>: the paper's example. A slot gives the sum of its packets, or two binary equations in which a₁ users have the
/// row [0,1], a₂ have [1,0] and the rest [1,1], with 0 &lt; a₁ ≤ a₂. All of these matrices are equally likely.
/// </summary>
internal sealed class PncLayer(GaloisField field, int maxUsers) : PhysicalLayer(NameOf("pnc", maxUsers), field, maxUsers)
{
    /// <summary>Slots up to this wide are drawn from a list of their matrices; wider ones have too many.</summary>
    public const int ListedUsers = 8;

    // For each width, every matrix as two masks of users. The second is 0 for the single sum.
    private static readonly (byte First, byte Second)[][] Matrices = [.. Enumerable.Range(0, ListedUsers + 1).Select(List)];

    internal override int WorkspaceLength(int users) => 2 * users;

    internal override int Draw(int users, ref RandomStream random, Span<uint> workspace)
    {
        Span<uint> first = workspace[..users], second = workspace.Slice(users, users);
        if (users > ListedUsers)
            return DrawByRejection(ref random, first, second);

        var masks = DrawListed(users, ref random);
        for (int user = 0; user < users; user++)
        {
            first[user] = (uint)(masks.First >> user) & 1;
            second[user] = (uint)(masks.Second >> user) & 1;
        }
        return masks.Second == 0 ? 1 : 2;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (byte First, byte Second) DrawListed(int users, ref RandomStream random)
    {
        var matrices = Matrices[users];
        return matrices[random.Below((ulong)matrices.Length)];
    }

    // Of the 3^d ways to give each user a row, about half are matrices of the layer. All rows [1,1] stands for the single sum.
    private static int DrawByRejection(ref RandomStream random, Span<uint> first, Span<uint> second)
    {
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
            if (onlyFirst + onlySecond == 0)
                return 1;
            if (onlySecond > 0 && onlySecond <= onlyFirst)
                return 2;
        }
    }

    private static (byte, byte)[] List(int users)
    {
        uint all = (1u << users) - 1;
        List<(byte, byte)> matrices = [((byte)all, 0)];
        for (uint onlyFirst = 1; onlyFirst <= all; onlyFirst++)
        {
            uint rest = all & ~onlyFirst;
            for (uint onlySecond = rest; onlySecond != 0; onlySecond = (onlySecond - 1) & rest)
            {
                if (BitOperations.PopCount(onlySecond) <= BitOperations.PopCount(onlyFirst))
                    matrices.Add(((byte)(all & ~onlySecond), (byte)rest));
            }
        }
        return [.. matrices];
    }
}
