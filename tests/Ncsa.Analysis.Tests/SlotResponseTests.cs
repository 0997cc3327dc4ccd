using CsCheck;
using MathNet.Numerics.Distributions;
using Ncsa.Kernels;

namespace Ncsa.Analysis.Tests;

/// <summary>Every fast form of Γ and of the bound, against enumeration by the definition.</summary>
public sealed class SlotResponseTests
{
    private static readonly double[] Points = [0, 0.15, 0.4, 0.93, 1];

    [Fact]
    public void Solving_sets_are_the_papers()
    {
        var example = new TransferMatrix(GaloisField.Binary, 4, [1, 0, 1, 1, 0, 1, 1, 1]);
        Assert.Equal([[0, 2], [1, 2], [0, 1, 2]], example.SolvingSets());
        Assert.Equal([[]], new TransferMatrix(GaloisField.Binary, 1, [1]).SolvingSets());
        Assert.Empty(new TransferMatrix(GaloisField.Binary, 3, []).SolvingSets());
    }

    [Fact]
    public void A_bad_or_huge_matrix_is_refused()
    {
        Assert.Throws<ArgumentException>(() => new TransferMatrix(GaloisField.Binary, 2, [1, 1, 1]));
        Assert.Throws<ArgumentException>(() => new TransferMatrix(GaloisField.Binary, 2, [1, 2]));
        Assert.Throws<NotSupportedException>(() => new TransferMatrix(GaloisField.Binary, 21, new uint[21]).SolvingSets());
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 3)]
    [InlineData(3, 10)]
    [InlineData(4, 35)]
    [InlineData(5, 116)]
    [InlineData(6, 372)]
    [InlineData(7, 1163)]
    public void Pnc_is_the_mean_over_the_papers_matrices(int users, int count)
    {
        // Rows 1, 2 and 3 are [0,1], [1,0] and [1,1]. With every row [1,1], the two equations are the single sum.
        TransferMatrix[] matrices = [.. Words(users, 3).Select(word => word.Select(row => row + 1).ToArray())
            .Where(rows => rows.All(row => row == 3) || (rows.Contains(1u) && rows.Count(1u) <= rows.Count(2u)))
            .Select(rows => new TransferMatrix(
                GaloisField.Binary, users, [.. rows.Select(row => row / 2), .. rows.Select(row => row % 2)]))];

        Assert.Equal(count, matrices.Length);
        AssertMeanOf(matrices, SlotResponse.Parse("pnc:7"));
    }

    [Theory]
    [InlineData(2, 1, 6)]
    [InlineData(2, 2, 5)]
    [InlineData(2, 3, 3)]
    [InlineData(3, 2, 3)]
    [InlineData(4, 2, 2)]
    public void Random_is_the_mean_over_all_matrices(int order, int equations, int mostUsers)
    {
        var field = GaloisField.Create(order);
        for (int users = 1; users <= mostUsers; users++)
        {
            AssertMeanOf(
                [.. Words(users * equations, order).Select(coefficients => new TransferMatrix(field, users, coefficients))],
                SlotResponse.Parse($"random:{equations}", field));
        }
    }

    [Theory]
    [InlineData("xor", 1)]
    [InlineData("mds:3", 3)]
    [InlineData("mud:7", 7)]
    public void Xor_mds_and_mud_are_vandermonde_matrices(string phy, int equations)
    {
        for (int users = 1; users <= 7; users++)
        {
            uint[] coefficients = [.. LayerFiles.Vandermonde(users, equations).SelectMany(equation => equation)];
            AssertMeanOf([new(GaloisField.Create(251), users, coefficients)], SlotResponse.Parse(phy));
        }
    }

    [Fact]
    public void A_listed_matrix_is_the_mean_over_its_users()
    {
        var matrices =
            from order in Gen.Int[2, 4]
            from users in Gen.Int[1, 7]
            from equations in Gen.UInt[0, (uint)order - 1].Array[users].Array[1, 5]
            select (order, users, equations);

        matrices.Sample(
            listed => AssertMeanOf(
                [.. Enumerable.Range(0, listed.users).Select(turn => new TransferMatrix(
                    GaloisField.Create(listed.order), listed.users,
                    [.. listed.equations.SelectMany(equation => equation.Skip(turn).Concat(equation.Take(turn)))]))],
                LayerFiles.Response(listed.order, listed.equations)),
            seed: "0N0XIzNsQ0O2", iter: 200, threads: 1);
    }

    [Fact]
    public void A_wide_listed_matrix_with_few_equations_is_within_reach()
    {
        SlotResponse listed = LayerFiles.Response(251, LayerFiles.Vandermonde(100, 3));
        Assert.Equal(SlotResponse.Parse("mds:3").Gamma(99, 0.98), listed.Gamma(99, 0.98), 1e-12);
        Assert.Equal(0, listed.Gamma(98, 1));
    }

    [Theory]
    [InlineData(101, 1)]
    [InlineData(60, 30)]
    public void A_listed_matrix_out_of_reach_is_refused(int users, int equations) => Assert.Contains(
        $"{users} users",
        Assert.Throws<NotSupportedException>(() => LayerFiles.Response(251, LayerFiles.Vandermonde(users, equations))).Message);

    [Theory]
    [InlineData("pnc:1", 0.7)]
    [InlineData("pnc:10", 0)]
    [InlineData("pnc:10", 6)]
    [InlineData("pnc:8192", 20)]
    [InlineData("pnc-printed:6", 3)]
    [InlineData("xor", 900)]
    [InlineData("xor:3", 2)]
    [InlineData("mud:900", 880)]
    [InlineData("mds:60:800", 800)]
    [InlineData("random:4:9", 5)]
    public void The_poisson_average_is_the_plain_sum(string phy, double lambda)
    {
        var slots = SlotResponse.Parse(phy);
        Assert.All(Points.Append(0.999), x => Assert.Equal(
            lambda == 0 ? 1 : Enumerable.Range(0, 40 + (int)(2 * lambda)).Sum(k => Poisson.PMF(lambda, k) * slots.Gamma(k, x)),
            1 - slots.FailureAt(lambda)(1 - x),
            1e-10));
    }

    [Fact]
    public void Bounds_have_their_closed_forms()
    {
        Assert.Equal(1 - Math.Exp(-2.5), SlotResponse.Parse("xor").Bound(2.5), 1e-14);
        Assert.Equal(1 / Math.E, SlotResponse.Parse("mud:1").Bound(1), 1e-14);
        Assert.Equal(2 - 5 * Math.Exp(-3), SlotResponse.Parse("mds:2").Bound(3), 1e-14);
        Assert.Equal(7, SlotResponse.Parse("random:7").Bound(SlotResponse.MaxLambda), 1e-12);
        Assert.Equal(1.881, SlotResponse.Parse("pnc:10").Bound(5.36), 5e-4);

        // A random equation misses all d users with probability 2^-d.
        Assert.Equal(1 - Math.Exp(-1.5), SlotResponse.Parse("random:1").Bound(3), 1e-14);

        SlotResponse listed = LayerFiles.Response(2, [[1, 1], [1, 1]], [[1, 0], [1, 1]], [[0, 0]], [[0, 0]]);
        Assert.Equal(0.75 * Poisson.PMF(3, 2), listed.Bound(3), 1e-14);
    }

    private static void AssertMeanOf(TransferMatrix[] matrices, SlotResponse slots) => Assert.All(
        Points, x => Assert.Equal(matrices.Average(matrix => matrix.Gamma(x)), slots.Gamma(matrices[0].Users - 1, x), 1e-12));

    private static IEnumerable<uint[]> Words(int length, int symbols) => length == 0
        ? [[]]
        : Words(length - 1, symbols)
            .SelectMany(word => Enumerable.Range(0, symbols).Select(last => (uint[])[.. word, (uint)last]));
}
