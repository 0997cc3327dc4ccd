using System.Text.Json;
using Ncsa.Cli.Comparing;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Cli.Tests;

public sealed class CompareTests
{
    private const string Quick = "--repeats 1 --format json";
    private const string Traffic = "--phy pnc:10 --degrees x^3 --load 1.5";
    private const string Header = """{"format":"ncsa-frame","version":1,"field":2,"packetBytes":1}""";

    [Theory]
    [InlineData("gf2-pnc-heavy")]
    [InlineData("gf2-pnc-overloaded")]
    [InlineData("gf256-mds")]
    public void Every_decoder_recovers_its_expected_users_from_a_file(string name)
    {
        string stem = Path.Join(AppContext.BaseDirectory, "Data", "conformance", name);
        JsonElement expected = JsonElement.Parse(File.ReadAllText($"{stem}.expected.json")).GetProperty("recovered");
        JsonElement report = ToolRun.Of($"compare \"{stem}.jsonl\" {Quick}").Json;

        int Count(string decoder) => expected.GetProperty(decoder).GetArrayLength();
        Assert.Equal(["peeling", "batched", "inactivation", "gaussian", "reference"], Column(report, "decoder").Select(Text));
        Assert.Equal(
            [Count("peeling"), Count("batched"), Count("gaussian"), Count("gaussian"), Count("batched")],
            Column(report, "recovered").Select(value => value.GetInt32()));
        Assert.All(Column(report, "seconds").Concat(Column(report, "rowOperations")), each => Assert.True(each.GetDouble() > 0));
        Assert.True(report.GetProperty("packetsAgree").GetBoolean());
    }

    [Fact]
    public void Generated_traffic_is_the_frame_that_generate_writes()
    {
        const string Frame = $"{Traffic} --users 300 --seed 9 --packet-bytes 5";
        JsonElement generated = ToolRun.Of($"compare {Frame} {Quick}").Json;
        JsonElement piped = ToolRun.Of($"compare - {Quick}", ToolRun.Of($"generate {Frame}").Succeeded().Output).Json;
        foreach (string key in (string[])["users", "recovered"])
            Assert.Equal(Column(generated, key).Select(Text), Column(piped, key).Select(Text));
    }

    [Fact]
    public void Numbers_in_a_header_reserve_no_memory()
    {
        string file = $$"""
            {"format":"ncsa-frame","version":1,"field":2,"packetBytes":16777216,"userCount":100000000}
            {"users":[{{string.Join(',', Enumerable.Range(0, 8000))}}],"equations":[]}
            """;
        long before = GC.GetAllocatedBytesForCurrentThread();
        JsonElement results = ToolRun.Of($"compare - {Quick}", file).Json.GetProperty("results");
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 8 << 20);
        Assert.Equal(
            Enumerable.Repeat((100_000_000, 0), 5),
            results.EnumerateArray()
                .Select(row => (row.GetProperty("users").GetInt32(), row.GetProperty("recovered").GetInt32())));
    }

    [Fact]
    public void A_file_of_many_frames_gives_totals()
    {
        string file = $"{Header}\n{Slot("1", "1", "0a")}\n{Header}\n{Slot("1", "1", "0b")}\n{Slot("2,3", "1,1", "0c")}\n";
        JsonElement report = ToolRun.Of("compare - --decoder gaussian --format json", file).Json;
        string[] keys = ["frames", "users", "recovered"];
        Assert.Equal(["2", "4", "2"], keys.Select(key => Text(Column(report, key).Single())));
    }

    [Theory]
    [InlineData("--max-memory 1K", "gaussian", "needs")]
    [InlineData("--max-memory 1K --time-limit 1e-9", "gaussian", "--max-memory")]
    [InlineData("--time-limit 1e-9", "gaussian", "--time-limit")]
    [InlineData("--time-limit 1e-9", "reference", "--time-limit")]
    public void A_decoder_that_is_refused_or_too_slow_is_skipped_with_the_reason(string limit, string decoder, string reason)
    {
        JsonElement report = ToolRun.Of($"compare {Traffic} --users 300 --decoder {decoder},batched {limit} {Quick}").Json;
        Assert.Equal([true, false], Column(report, "skipped").Select(value => value.GetBoolean()));
        Assert.Equal([JsonValueKind.Null, JsonValueKind.Number], Column(report, "recovered").Select(value => value.ValueKind));
        Assert.Contains(reason, Text(Column(report, "note")[0]), StringComparison.Ordinal);
    }

    [Fact]
    public void An_iteration_cap_binds_belief_propagation_alone()
    {
        JsonElement report = ToolRun.Of($"compare {Traffic} --users 300 --iterations 1 --decoder batched,gaussian {Quick}").Json;
        Assert.Equal(["Stopped by --iterations.", ""], Column(report, "note").Select(Text));
        Assert.True(Column(report, "recovered")[0].GetInt32() < Column(report, "recovered")[1].GetInt32());
    }

    [Fact]
    public void Decoders_that_disagree_are_named_and_exit_with_2()
    {
        // Belief propagation believes the last slot about user 8, and elimination the first two.
        string file = $"{Header}\n{Slot("7", "1", "01")}\n{Slot("7,8", "1,1", "03")}\n{Slot("8", "1", "ff")}\n";
        ToolRun run = ToolRun.Of($"compare - --decoder batched,gaussian {Quick}", file);
        Assert.Equal(2, run.ExitCode);
        Assert.False(JsonElement.Parse(run.Output).GetProperty("packetsAgree").GetBoolean());
        Assert.Contains("In frame 0, batched and gaussian give user 8 different packets.", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_packet_other_than_the_one_sent_is_a_dispute()
    {
        using var frame = new Frame(GaloisField.Binary, packetBytes: 1, userCount: 2);
        frame.AddSlot([0, 1], [1, 0, 0, 1], [5, 6]);
        using var comparison = new Comparison([new Contestant(new DecoderOptions(), timeLimit: 1, repeats: 1)]);
        comparison.Add(frame, users: 2, (_, packet) => packet.Fill(5));
        Assert.Equal(1, comparison.Disputes);
        Assert.Equal("In frame 0, the sender and batched give user 1 different packets.", comparison.FirstDispute);
    }

    [Fact]
    public void A_list_of_users_gives_rows_for_each_and_a_plot()
    {
        using var scratch = new Scratch();
        string options = $"--users 400,50 --decoder batched,gaussian --plot \"{scratch["time.svg"]}\"";
        JsonElement report = ToolRun.Of($"compare {Traffic} {options} {Quick}").Json;
        Assert.Equal(["400", "400", "50", "50"], Column(report, "users").Select(Text));
        Assert.Contains("<svg", scratch.Read("time.svg"), StringComparison.Ordinal);
    }

    [Fact]
    public void The_figure_runs_by_users_leaves_out_skipped_points_and_has_true_guides()
    {
        static Comparison Of(int users, double timeLimit)
        {
            using var frame = new Frame(GaloisField.Binary, packetBytes: 1, users);
            frame.AddSlot([0], [1], [5]);
            using var comparison = new Comparison(
                [new(new() { Kind = DecoderKind.Gaussian }, timeLimit, repeats: 1), new(new(), timeLimit, repeats: 1)]);
            comparison.Add(frame, users);
            return comparison;
        }

        Figure figure = ScalingFigure.Of([Of(100, timeLimit: 1), Of(1000, timeLimit: 0), Of(10, timeLimit: 1)], "title");
        var curves = figure.Series.ToDictionary(series => series.Name!, series => series.Points.ToArray());
        Assert.True(figure.X.Logarithmic && figure.Y.Logarithmic);
        Assert.Equal([10, 100, 1000], curves["batched BP"].Select(point => point.X));
        Assert.Equal([10, 100], curves["Gaussian elimination"].Select(point => point.X));
        foreach ((PlotPoint[] guide, int power) in new[] { (curves["linear"], 1), (curves["cubic"], 3) })
            Assert.Equal(Math.Pow(guide[0].X / guide[1].X, power), guide[0].Y / guide[1].Y, 1e-9);
    }

    [Theory]
    [InlineData("compare", "", "Name a frame file")]
    [InlineData("compare - --users 5", "", "--users is for generated frames")]
    [InlineData("compare - --plot time.png", "", "--plot is for generated frames")]
    [InlineData("compare no-such-file", "", "no-such-file")]
    [InlineData("compare -", $"{Header}\n[", "standard input, line 2")]
    [InlineData($"compare {Traffic} --users 50 --field 65536 --packet-bytes 3", "", "3 packet bytes")]
    public void Bad_input_is_refused_with_the_cause(string commandLine, string input, string cause) =>
        ToolRun.Of(commandLine, input).FailedWith(cause);

    private static JsonElement[] Column(JsonElement report, string key) =>
        [.. report.GetProperty("results").EnumerateArray().Select(row => row.GetProperty(key))];

    private static string Text(JsonElement value) => value.ToString();

    private static string Slot(string users, string coefficients, string payload) =>
        $$"""{"users":[{{users}}],"equations":[{"coefficients":[{{coefficients}}],"payload":"{{payload}}"}]}""";
}
