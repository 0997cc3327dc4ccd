namespace Ncsa.Analysis;

/// <summary>
/// Counts, by size, the sets of unknown users that leave one more user unsolved. A user is solved when its row raises the rank
/// of the unknown rows, so the counts follow from the summed ranks of all sets of each size. Those need a visit only to each
/// independent set of rows, of which a wide matrix with few equations has few.
/// </summary>
/// <param name="layer">The name for a refusal. All matrices given to one counter share one budget of work.</param>
internal sealed class FailingSetCounter(string layer)
{
    /// <summary>The counts of a wider slot would overflow 128 bits.</summary>
    public const int WidestSlot = 100;

    private const long Budget = 400_000_000;

    private static readonly Int128[][] Choose = PascalsTriangle();

    private long _work;

    /// <summary>
    /// For each size from 0 to d − 1, the number of failing sets, averaged over the users; and the matrix's rank.
    /// </summary>
    public (double[] FailingSets, int Rank) Count(TransferMatrix matrix)
    {
        int users = matrix.Users;
        if (users > WidestSlot)
            throw new NotSupportedException($"{layer} has a matrix of {users} users. Analysis enumerates up to {WidestSlot}.");

        Spend((long)users * users * (matrix.Equations + 1), matrix);
        int rank = matrix.Rank;
        if (rank == users)
            return (new double[users], rank);

        Int128[] rankSums = RankSums(matrix, rank);
        double[] failing = new double[users];
        for (int size = 0; size < users; size++)
        {
            Int128 solved = (size + 1) * rankSums[size + 1] - (users - size) * rankSums[size];
            failing[size] = (double)(users * Choose[users - 1][size] - solved) / users;
        }

        return (failing, rank);
    }

    private Int128[] RankSums(TransferMatrix matrix, int fullRank)
    {
        // Going through the rows in order, each is taken into a basis, left out, or already spanned. A spanned row changes no
        // rank, so one visit stands for all 2^spanned sets.
        int users = matrix.Users, width = matrix.Equations;
        long[,] visits = new long[fullRank + 1, users + 1];
        uint[][] rowsAtRank = [.. Enumerable.Range(0, fullRank + 1).Select(_ => matrix.CopyRows())];

        void Visit(int first, int rank, int spanned)
        {
            for (int user = first; user < users && rank < fullRank; user++, first++)
            {
                Span<uint> rows = rowsAtRank[rank].AsSpan(user * width), reduced = rowsAtRank[rank + 1].AsSpan(user * width);
                if (!rows[..width].ContainsAnyExcept(0u))
                {
                    spanned++;
                    continue;
                }

                Spend(rows.Length + users, matrix);
                rows.CopyTo(reduced);
                matrix.EliminateFirstRow(reduced);
                Visit(user + 1, rank + 1, spanned);
            }

            visits[rank, spanned + users - first]++;
        }

        Visit(0, 0, 0);
        var sums = new Int128[users + 1];
        for (int rank = 1; rank <= fullRank; rank++)
        {
            for (int spanned = 0; rank + spanned <= users; spanned++)
            {
                for (int taken = 0; taken <= spanned && visits[rank, spanned] > 0; taken++)
                    sums[rank + taken] += rank * visits[rank, spanned] * Choose[spanned][taken];
            }
        }

        return sums;
    }

    private void Spend(long work, TransferMatrix matrix)
    {
        if ((_work += work) > Budget)
        {
            throw new NotSupportedException($"{layer} is too large to analyse exactly: enumeration ran out at a matrix of "
                + $"{matrix.Users} users and {matrix.Equations} equations. It can still be simulated.");
        }
    }

    private static Int128[][] PascalsTriangle()
    {
        var rows = new Int128[WidestSlot + 1][];
        for (int n = 0; n <= WidestSlot; n++)
        {
            rows[n] = new Int128[n + 1];
            for (int k = 0; k <= n; k++)
                rows[n][k] = k == 0 || k == n ? 1 : rows[n - 1][k - 1] + rows[n - 1][k];
        }

        return rows;
    }
}
