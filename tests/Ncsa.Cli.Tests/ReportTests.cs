using System.Text.Json;
using Ncsa.Decode;

namespace Ncsa.Cli.Tests;

public sealed class ReportTests
{
    private static readonly Report Sample = new Report()
        .Add("threshold", "Threshold", 0.818469, "F3")
        .Add("decoder", null, DecoderKind.Batched)
        .AddTable("points", [(1.50m, -0.25, "=1+1"), (10m, double.NaN, "a,\"b\"\n")], point => new Report()
            .Add("load", "Load", point.Item1)
            .Add("value", "Value", point.Item2, "F1")
            .Add("note", "Note", point.Item3)
            .AddTable("inner", [ulong.MaxValue], id => new Report().Add("id", "Id", id)));

    [Fact]
    public void A_table_aligns_and_rounds() => Assert.Equal(
        """
        Threshold  0.818

        Load  Value  Note
         1.5   -0.2  =1+1
          10      -  a,"b"\u000a

        """,
        TableReport.Render(Sample));

    [Fact]
    public void Csv_repeats_the_reports_values_and_keeps_text_inert() => Assert.Equal(
        """
        load,value,note,threshold,decoder
        1.5,-0.25,'=1+1,0.818469,batched
        10,,"a,""b""\u000a",0.818469,batched

        """,
        CsvReport.Render(Sample));

    [Fact]
    public void Json_keeps_every_digit_and_nests() => Assert.True(JsonElement.DeepEquals(
        JsonElement.Parse("""
            {"threshold":0.818469,"decoder":"batched","points":[
                {"load":1.5,"value":-0.25,"note":"=1+1","inner":[{"id":18446744073709551615}]},
                {"load":10,"value":null,"note":"a,\"b\"\n","inner":[{"id":18446744073709551615}]}]}
            """),
        JsonElement.Parse(JsonReport.Render(Sample))));
}
