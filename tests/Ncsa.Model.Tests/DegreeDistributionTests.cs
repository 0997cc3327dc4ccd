using CsCheck;

namespace Ncsa.Model.Tests;

public sealed class DegreeDistributionTests
{
    [Theory]
    [InlineData("0.5x^2+0.28x^3+0.22x^8")]
    [InlineData("  0.5 * x^2 + .28*x**3 + 2.2e-1 X ^ 8\n")]
    [InlineData("Λ(x) = 0.5x² + 0.28·x³ + 0.22x⁸")]
    [InlineData(@"$\Lambda(x)=\frac{1}{2}x^{2}+0.28\,x^{3}+0.22\cdot x^{8}$")]
    [InlineData("(11/50)x^(8)+1/2x^2+0.28x^3+0x^9")]
    [InlineData(@"\Lambda_3(x)=0.5x^2+0.28x^3+0.22x^8.")]
    [InlineData(@"\( \Lambda_{\mathrm{opt}}^{*}\left(x\right) &= 0.5x^2+0.28x^3 \\ &+0.22x^8 \),")]
    [InlineData("Λ₃(𝑥) = 0.5𝑥² + 0.28𝑥³ + 0.22𝑥⁸")]
    [InlineData("LAMBDA(X)=0.5x^2+0.28x^3+0.22x^8")]
    [InlineData("0.5*x.^2+0.28*x.^3+0.22*x.^8")]
    [InlineData("L = @(x) 0.5.*x.^2 + ...\n 0.28.*x.^3 + 0.22.*x.^8;")]
    [InlineData("lambda x: 0.5*x**2 + 0.28*x**3 + 0.22*x**8")]
    [InlineData("""{"2": 0.5, "3": 0.28, "8": 0.22}""")]
    [InlineData("2:0.5,3:0.28,8:0.22")]
    [InlineData("{2: 0.5, 3: 0.28; 8: 0.22}")]
    [InlineData("2:0.5 3:0.28 8:0.22")]
    [InlineData("0:0,1:0,2:0.5,3:0.28,8:0.22")]
    [InlineData("0x^0+0x+0.5x^2+0.28x^3+0.22x^8")]
    [InlineData("0.0 + 0.0·x + 0.5·x² + 0.28·x³ + 0.22·x⁸")]
    [InlineData("11*x**8/50 + 7*x**3/25 + x**2/2")]
    [InlineData(@"\frac{11 x^{8}}{50} + \frac{7 x^{3}}{25} + \frac{x^{2}}{2}")]
    [InlineData("{0: 0.0, 2: 1/2, 3: Fraction(7, 25), 8: 0.22,}")]
    [InlineData("{np.int64(2): np.float64(0.5), np.int64(3): np.float64(0.28), np.int64(8): np.float64(0.22)}")]
    [InlineData("2 0.5\n3 0.28\n8 0.22\n")]
    [InlineData("2 0.5 3 0.28 8 0.22")]
    [InlineData("0\t0\r\n1\t0\r\n2\t0.5\r\n3\t0.28\r\n8\t0.22")]
    [InlineData("degree,share\n2,0.5\n3,0.28\n8,0.22")]
    [InlineData("\"degree\";\"share\"\n\"2\";\"0.5\"\n\"3\";\"0.28\"\n\"8\";\"0.22\"")]
    [InlineData("# degree: share\n2.000e+00 5.000e-01\n3.000e+00 2.800e-01 # the most\n8.000e+00 2.200e-01")]
    [InlineData("L = [2 0.5; 3 0.28; 8 0.22];")]
    [InlineData("[(2, 0.5), (3, 0.28), (8, 0.22)]")]
    public void Every_spelling_gives_the_same_distribution(string text)
    {
        var degrees = DegreeDistribution.Parse(text);
        Assert.Equal("0.5x^2+0.28x^3+0.22x^8", degrees.ToString());
        Assert.Equal([2, 3, 8], degrees.Degrees);
        Assert.Equal((8, 0.28, 0.0, 0.0, 1.0), (degrees.MaxDegree, degrees[3], degrees[4], degrees[-1], degrees.OriginalSum));
        Assert.Equal(3.6, degrees.Mean, 1e-15);
        Assert.Empty(degrees.Notices);
    }

    [Theory]
    [InlineData("λ(x)=x^2", "x^2", "x^3")]
    [InlineData(@"\lambda_1(x) = 0.4x+0.6x^2", "0.4x+0.6x^2", "0.5x^2+0.5x^3")]
    [InlineData("lambda=2:0.5,4:0.5", "0.5x^2+0.5x^4", "0.666667x^2+0.333333x^4")]
    public void The_name_of_the_edge_perspective_gets_a_notice(string text, string read, string meant)
    {
        var degrees = DegreeDistribution.Parse(text);
        Assert.Equal(read, degrees.ToString());
        Assert.EndsWith($"edge perspective, write Λ(x)={meant}.", Assert.Single(degrees.Notices));
    }

    [Theory]
    [InlineData("x", 1)]
    [InlineData("x¹⁰", 10)]
    [InlineData("3:1", 3)]
    public void A_lone_term_is_regular(string text, int degree) =>
        Assert.Equal(DegreeDistribution.Regular(degree), DegreeDistribution.Parse(text));

    [Theory]
    [InlineData("0.33x+0.33x^2+0.33x^3", 0.99)]
    [InlineData("0.666x^2+0.333x^3", 0.999)]
    [InlineData("0.2362x^2+0.7417x^3+0.0222x^10", 1.0001)]
    public void A_sum_off_by_rounding_is_normalised(string text, double sum)
    {
        var degrees = DegreeDistribution.Parse(text);
        Assert.Equal(sum, degrees.OriginalSum, 1e-15);
        Assert.Equal(1, degrees.Degrees.Sum(degree => degrees[degree]), 1e-15);
    }

    [Theory]
    [InlineData(" ", "empty")]
    [InlineData("0.5x^2+0.4x^3", "sum to 0.9,")]
    [InlineData("0.2362x^2+0.7417x^3+0.0121x^10", "sum to 0.99,")]
    [InlineData("0x^2", "sum to 0,")]
    [InlineData("3", "write x^3")]
    [InlineData("x3", "character 2: expected '+' or the end but found '3'")]
    [InlineData("0,5x^2+0,5x^3", "Decimals take a point")]
    [InlineData("0.5x^2+0.5x^2", "character 13: degree 2 is given twice")]
    [InlineData("0.5x+0.5x", "degree 1 is given twice")]
    [InlineData("0.5x^2+-0.5x^3", "cannot be negative")]
    [InlineData("x^2+", "character 5: expected a probability but found the end")]
    [InlineData("x^0", "from 1 to 65536")]
    [InlineData("0:0.1,2:0.9", "character 1: a degree must be from 1")]
    [InlineData("2 0.5\n3.5 0.5", "line 2, character 1: a degree must be")]
    [InlineData("2 0.5\n3", "line 2, character 2: expected a probability")]
    [InlineData("2\t0,5\n3\t0,5", "Decimals take a point")]
    [InlineData("3*x**2/2", "from 0 to 1")]
    [InlineData("x/0", "from 0 to 1")]
    [InlineData("nowhere.csv", "nowhere.csv: There is no such file.")]
    [InlineData("x^99999999999999999999", "from 1 to 65536")]
    [InlineData("x^2.5", "found '.'")]
    [InlineData("x^{2", "expected '}'")]
    [InlineData("0/0x", "from 0 to 1")]
    [InlineData("1e999x", "from 0 to 1")]
    [InlineData("[0,0,0.5,0.5]", "Write 2:0.5,3:0.5 if it starts at degree 0, or 3:0.5,4:0.5 if at 1.")]
    [InlineData("0 0 1", "Write 2:1 if")]
    [InlineData("[0.5 0.5]", "Write 1:0.5,2:0.5 if it starts at degree 1.")]
    [InlineData("crdsa", "Write x^2")]
    [InlineData("CRDSA-3", "Write x^3")]
    [InlineData("irsa", "0.5x^2+0.28x^3+0.22x^8")]
    [InlineData("λ(x)=0.2+0.8x", "edge perspective")]
    [InlineData("Λ'(x)=x^2", "character 1")]
    [InlineData("x\u001b", "U+001B")]
    public void A_mistake_is_located_and_explained(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<FormatException>(() => DegreeDistribution.Parse(text)).Message);

    [Fact]
    public void A_file_is_read_in_any_encoding_and_named_in_errors()
    {
        string path = Path.GetTempFileName();
        try
        {
            File.WriteAllText(path, "degree\tshare\r\n2\t0.5\r\n3\t0.5\r\n", System.Text.Encoding.Unicode);
            Assert.Equal("0.5x^2+0.5x^3", DegreeDistribution.Parse(path).ToString());
            File.WriteAllText(path, "2 0.5\n2 0.5\n");
            Assert.Equal(
                $"{path}: At line 2, character 1: degree 2 is given twice.",
                Assert.Throws<FormatException>(() => DegreeDistribution.Parse(path)).Message);
        }
        finally
        {
            File.Delete(path);
        }
    }

    [Fact]
    public void Printing_and_parsing_give_back_every_bit() => Gen
        .Dictionary(Gen.Int[1, DegreeDistribution.DegreeLimit], Gen.Double[-40, 3].Select(Math.Exp))[1, 20]
        .Select(weights => DegreeDistribution.FromWeights(weights))
        .Sample(degrees => Assert.Equal(degrees, DegreeDistribution.Parse(degrees.ToString())), seed: "0N0XIzNsQ0O2", threads: 1);

    [Fact]
    public void Bad_weights_are_refused() => Assert.All(
        [(0, 1), (2, 0), (2, -1), (2, double.NaN), (2, double.PositiveInfinity)],
        ((int Degree, double Weight) term) => Assert.Throws<ArgumentException>(
            () => DegreeDistribution.FromWeights(new Dictionary<int, double> { [term.Degree] = term.Weight })));
}
