using System.IO.Compression;
using System.Text;
using Ncsa.Kernels;

namespace Ncsa.Model.Tests;

public class LayerFileTests
{
    private const string Measured = """
        {"format": "ncsa-phy", "version": 1, "field": 4, "matrices": [
          {"users": 1, "probability": 1, "equations": [[1]]},
          {"users": 3, "probability": 0.75, "equations": [[1, 2, 3], [0, 0, 1]]},
          {"users": 3, "probability": 0.25, "equations": []}
        ]}
        """;

    [Fact]
    public void Matrices_are_drawn_by_probability_with_rows_permuted_uniformly()
    {
        PhysicalLayer layer = Read(Measured);
        Assert.Equal((4, 3), (layer.Field.Order, layer.MaxUsers));
        Assert.Empty(PhysicalLayerTests.Draw(layer, 2, 1)[0]);

        var draws = PhysicalLayerTests.Draw(layer, 3, 8000).Where(matrix => matrix.Length > 0).ToArray();
        Statistics.AssertShare(0.75, draws.Length, 8000);
        Statistics.AssertUniform(draws.CountBy(PhysicalLayerTests.Show).Select(entry => entry.Value), 6);
        Assert.All(draws, matrix => Assert.Equal(Array.IndexOf(matrix[0], 3u), Array.IndexOf(matrix[1], 1u)));
    }

    [Fact]
    public void Identity_follows_the_matrices_and_not_how_they_were_saved()
    {
        string loose = "// measured\r\n" + Measured.Replace("users", "Users").Replace("[[1]]", "[[1.0],], \"\\ud800\": 0");
        using var utf16 = new MemoryStream([.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(loose)]);
        Assert.Equal(Read(Measured).Identity, PhysicalLayer.Read(utf16).Identity);
        Assert.NotEqual(Read(Measured).Identity, Read(Measured.Replace("[[1]]", "[[2]]")).Identity);
    }

    [Theory]
    [InlineData("[[1]]", "1")]
    [InlineData("[[1]]", "[1]")]
    [InlineData("[[1]]", "true")]
    [InlineData("[[1]]", """[{"coefficients": [1]}]""")]
    [InlineData("[0, 0, 1]", "[false, \"0\", 1e0]")]
    [InlineData("\"equations\": []", "\"equations\": null")]
    [InlineData(", \"equations\": []", "")]
    [InlineData("0.75", "\"0.75\"")]
    [InlineData("\"field\": 4", "\"field\": [4], \"polynomial\": []")]
    [InlineData("\"field\": 4", "\"field\": \"4\", \"polynomial\": \"0x7\", \"comment\": \"bench 2\"")]
    [InlineData("\"ncsa-phy\"", "[\"NCSA-PHY\"]")]
    [InlineData(Measured, $"[{Measured}]")]
    public void The_spellings_of_a_frame_file_give_the_same_layer(string clean, string spelling)
    {
        Assert.Contains(clean, Measured);
        PhysicalLayer layer = Read(Measured.Replace(clean, spelling));
        Assert.Equal((Read(Measured).Identity, Read(Measured).Field), (layer.Identity, layer.Field));
        Assert.Empty(layer.Notices);
    }

    [Theory]
    [InlineData(2, "[1,1]", "[[1,1]]")]
    [InlineData(1, "[1,1]", "[[1],[1]]")]
    public void A_flat_list_is_a_row_or_a_column_as_the_users_require(int users, string flat, string nested)
    {
        string Layer(string equations) =>
            $$"""{"format":"ncsa-phy","version":1,"matrices":{"users":{{users}},"probability":1,"equations":{{equations}} } }""";
        Assert.Equal(Read(Layer(nested)).Identity, Read(Layer(flat)).Identity);
    }

    [Fact]
    public void Gzip_and_encodings_without_a_mark_are_read()
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true))
            gzip.Write(Encoding.BigEndianUnicode.GetBytes(Measured));
        byte[] file = packed.ToArray();
        Assert.Equal(Read(Measured).Identity, PhysicalLayer.Read(new MemoryStream(file)).Identity);

        file[^6] ^= 1;
        Assert.Contains("damaged", Assert.Throws<FormatException>(() => PhysicalLayer.Read(new MemoryStream(file))).Message);
    }

    [Fact]
    public void An_ignored_key_is_named_once() => Assert.Equal(
        [
            "layer file: the key \"poly\" in the file is ignored. Did you mean \"polynomial\"?",
            """layer file: the key "weight" in matrices[0] is ignored.""",
        ],
        Read(Measured.Replace("\"field\"", "\"poly\": 7, \"field\"").Replace("\"users\"", "\"weight\": 2, \"users\"")).Notices);

    [Fact]
    public void The_field_comes_from_the_file_or_the_caller_but_they_must_agree()
    {
        var five = GaloisField.Create(5);
        Assert.Equal(five, Read(Measured.Replace("\"field\": 4,", ""), five).Field);
        Assert.Contains("GF(4), but GF(5)", Assert.Throws<FormatException>(() => Read(Measured, five)).Message);
    }

    [Theory]
    [InlineData("ncsa-phy", "geojson", "format must be")]
    [InlineData("ncsa-phy", "ncsa-frame", "'ncsa layer' estimates")]
    [InlineData("\"version\": 1", "\"version\": 2", "version 2")]
    [InlineData("\"field\": 4", "\"field\": 6", "order 6")]
    [InlineData("\"field\": 4", "\"field\": 4, \"polynomial\": 5", "reducible")]
    [InlineData("\"field\": 4", "\"field\": 4, \"Field\": 8", "\"field\" twice")]
    [InlineData("[1, 2, 3]", "[1, 2]", "matrices[1].equations[0] has 2 coefficients")]
    [InlineData("[1, 2, 3]", "[1, 2, 4]", "matrices[1].equations[0][2] must be a whole number from 0 to 3")]
    [InlineData("[[1, 2, 3], [0, 0, 1]]", "[1, 2, 3, 0, 0, 1]", "matrices[1].equations has 6 coefficients")]
    [InlineData("\"equations\": []", "\"equation\": [[1, 1, 1]]", "matrices[2] has no \"equations\"")]
    [InlineData("\"users\": 1", "\"users\": true", "matrices[0].users")]
    [InlineData("0.25", "\"NaN\"", "matrices[2].probability")]
    [InlineData("0.25", "0.2", "for 3 users add up to 0.95")]
    [InlineData("0.25", "-0.25", "matrices[2].probability")]
    [InlineData("0.25", "1e999", "matrices[2].probability")]
    [InlineData("\"users\": 1", "\"users\": 2000000000", "matrices[0].users")]
    [InlineData("\"users\": 1,", "", "matrices[0] has no \"users\"")]
    [InlineData("\"matrices\": [", "\"matrices\": [], \"other\": [", "matrices is empty")]
    [InlineData("0.75,", "0.75", "line 3 is not valid JSON")]
    [InlineData("0.75", "NaN", "not valid JSON at 'NaN, ")]
    [InlineData(Measured, "\n", "the file is empty")]
    public void Bad_files_are_refused_with_the_place_and_the_reason(string good, string bad, string reason) =>
        Assert.Contains(reason, Assert.Throws<FormatException>(() => Read(Measured.Replace(good, bad))).Message);

    [Fact]
    public void An_overlong_file_is_refused() =>
        Assert.Contains("limit", Assert.Throws<FormatException>(() => Read(Measured.PadRight(LayerFile.MaxBytes + 1))).Message);

    private static PhysicalLayer Read(string json, GaloisField? field = null)
    {
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(json));
        return PhysicalLayer.Read(stream, field);
    }
}
