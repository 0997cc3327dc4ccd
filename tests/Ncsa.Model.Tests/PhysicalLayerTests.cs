using Ncsa.Kernels;

namespace Ncsa.Model.Tests;

public class PhysicalLayerTests
{
    [Theory]
    [InlineData("pnc:10", "pnc:10", 2, 10)]
    [InlineData(" XOR ", "xor", 2, null)]
    [InlineData("xor:3", "xor:3", 2, 3)]
    [InlineData("mud:1", "mud:1", 2, 1)]
    [InlineData("mds:2", "mds:2", 256, null)]
    [InlineData("mds:2:255", "mds:2:255", 256, 255)]
    [InlineData("mds:2:256", "mds:2:256", 65536, 256)]
    [InlineData("random:03:7", "random:3:7", 2, 7)]
    public void Names_give_the_layer_its_field_and_its_limit(string text, string name, long order, int? maxUsers)
    {
        var layer = PhysicalLayer.Parse(text);
        Assert.Equal((name, order, maxUsers), (layer.Name, layer.Field.Order, layer.MaxUsers));
    }

    [Theory]
    [InlineData("pnc", 2, "the form pnc:N")]
    [InlineData("xor:1:2", 2, "the form xor[:N]")]
    [InlineData("pnc:0", 2, "not '0'")]
    [InlineData("pnc:-1", 2, "not '-1'")]
    [InlineData("mds:", 256, "not ''")]
    [InlineData("mud:99999999999", 2, "whole numbers from 1")]
    [InlineData("pnc-printed:10", 2, "analyze and optimize")]
    [InlineData("irsa", 2, "random:B[:N]")]
    [InlineData("", 2, "neither a file nor")]
    [InlineData("mds:2", 2, "use GF(256)")]
    [InlineData("mds:2:8", 8, "mds:2:7")]
    [InlineData("mds:2:300", 256, "use GF(65536)")]
    public void Bad_names_are_refused_with_the_reason(string text, long order, string reason)
    {
        var error = Assert.Throws<FormatException>(() => PhysicalLayer.Parse(text, GaloisField.Create(order)));
        Assert.Contains(reason, error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 3)]
    [InlineData(3, 10)]
    [InlineData(4, 35)]
    [InlineData(5, 116)]
    [InlineData(6, 372)]
    [InlineData(7, 1163)]
    [InlineData(PncLayer.ListedUsers + 1, 10900)]
    public void Pnc_draws_each_matrix_of_the_paper_equally_often(int users, int matrices)
    {
        var draws = Draw(PhysicalLayer.Parse("pnc:10"), users, 30 * matrices);
        Statistics.AssertUniform(draws.CountBy(Show).Select(entry => entry.Value), matrices);
        Assert.All(draws.DistinctBy(Show), matrix =>
        {
            int[] rows = [.. Enumerable.Range(0, users).Select(user => matrix.Select((e, i) => (int)e[user] << i).Sum())];
            int onlyFirst = rows.Count(row => row == 1), onlySecond = rows.Count(row => row == 2);
            Assert.DoesNotContain(0, rows);
            Assert.True(matrix.Length == 1 || (onlySecond > 0 && onlySecond <= onlyFirst));
        });
    }

    [Fact]
    public void Xor_gives_the_sum_and_mud_gives_each_packet()
    {
        Assert.Equal("1,1,1", Show(Draw(PhysicalLayer.Parse("xor"), 3, 1)[0]));
        Assert.Equal("1,0,0;0,1,0;0,0,1", Show(Draw(PhysicalLayer.Parse("mud:3"), 3, 1)[0]));
    }

    [Theory]
    [InlineData(8, 3, 7)]
    [InlineData(7, 2, 6)]
    [InlineData(256, 3, 2)]
    [InlineData(1L << 32, 4, 6)]
    [InlineData(2, 1, 5)]
    public void Mds_equations_solve_any_B_users(long order, int equations, int users)
    {
        var field = GaloisField.Create(order);
        int rank = Math.Min(equations, users);
        var subsets = Enumerable.Range(0, 1 << users).Where(subset => int.PopCount(subset) == rank).ToArray();
        foreach (uint[][] matrix in Draw(PhysicalLayer.Parse($"mds:{equations}:{users}", field), users, 20))
        {
            Assert.Equal(rank, matrix.Length);
            foreach (int subset in subsets)
            {
                uint[][] minor = [.. matrix.Select(equation => equation.Where((_, user) => (subset >> user & 1) != 0).ToArray())];
                Assert.Equal(rank, Rank(field, minor));
            }
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void Random_drops_exactly_the_dependent_equations(int q)
    {
        const int Draws = 20_000;
        var field = GaloisField.Create(q);
        var draws = Draw(PhysicalLayer.Parse("random:3", field), 3, Draws);
        Assert.All(draws, matrix => Assert.Equal(matrix.Length, Rank(field, matrix)));
        double invertible = Enumerable.Range(1, 3).Aggregate(1.0, (product, i) => product * (1 - Math.Pow(q, -i)));
        Statistics.AssertShare(invertible, draws.Count(matrix => matrix.Length == 3), Draws);
    }

    internal static string Show(uint[][] matrix) => string.Join(';', matrix.Select(equation => string.Join(',', equation)));

    internal static List<uint[][]> Draw(PhysicalLayer layer, int users, int count)
    {
        var random = new RandomStream(1, 2, 3);
        uint[] workspace = new uint[((MatrixLayer)layer).WorkspaceLength(users)];
        List<uint[][]> matrices = [];
        while (matrices.Count < count)
            matrices.Add([.. workspace.Take(((MatrixLayer)layer).Draw(users, ref random, workspace) * users).Chunk(users)]);
        return matrices;
    }

    private static int Rank(GaloisField field, uint[][] rows)
    {
        if (Array.Find(rows, row => row.Any(c => c != 0)) is not { } pivotRow)
            return 0;
        int pivot = Array.FindIndex(pivotRow, c => c != 0);
        return 1 + Rank(field, [.. rows.Select(row => row.Zip(pivotRow,
            (c, p) => field.Subtract(c, field.Multiply(p, field.Divide(row[pivot], pivotRow[pivot])))).ToArray())]);
    }
}
