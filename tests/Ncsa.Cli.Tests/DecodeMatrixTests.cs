using System.Text;

namespace Ncsa.Cli.Tests;

public sealed class DecodeMatrixTests : IDisposable
{
    private const string Alist = "3 3\n2 2\n2 2 1\n1 2 2\n1 2\n2 3\n3 0\n1 0\n1 2\n2 3\n";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("--stream")]
    [InlineData("--decoder gaussian --verify")]
    public void A_matrix_is_decoded_with_its_payloads(string mode) => Assert.Equal(
        Enumerable.Range(0, 3).Select(user => $$"""{"frame":0,"user":{{user}},"payload":"0{{"a1d"[user]}}"}"""),
        ToolRun.Of($"decode - --payloads \"{_scratch.Write("sums", "0a\n0b\n0c\n")}\" {mode}", Alist).Succeeded().Lines);

    [Theory]
    [InlineData("PK\u0003\u0004-\0\0\0", "numpy.load")]
    [InlineData("MATLAB 5.0 MAT-file, Platform", "ncsa_decode(")]
    [InlineData("# Created by Octave 9", "ncsa_decode(")]
    [InlineData("%%MatrixMarket matrix coordinate integer general\n", "--payloads")]
    [InlineData(Alist, "--payloads")]
    public void Another_format_is_named_with_the_way_to_read_it(string start, string advice) =>
        ToolRun.Of(["decode", "-"], Encoding.Latin1.GetBytes(start)).FailedWith("line 1", advice);
}
