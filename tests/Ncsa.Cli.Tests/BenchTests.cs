using System.Text.Json;
using Ncsa.Cli.Benchmarking;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Cli.Tests;

public sealed class BenchTests
{
    private const string Quick = "--seconds 0.001 --format json";

    // A frame this large is timed alone, so its result can be held against compare's.
    private const string OneFrame = "--users 120000 --packet-bytes 4 --seed 3";

    [Fact]
    public void Every_workload_is_verified_and_has_the_keys_that_scripts_read()
    {
        JsonElement[] results = Rows(ToolRun.Of($"bench --users 3000 --packet-bytes 8 {Quick}"));
        Assert.Equal(
            ["satellite", "cell", "million", "million-long", "ten-million", "million-gf256", "overload", "endless"],
            results.Select(result => result.GetProperty("workload").GetString()));
        Assert.All(results, result =>
        {
            Assert.Equal((3000, 8, 1), (Whole(result, "users"), Whole(result, "packetBytes"), Whole(result, "threads")));
            Assert.Equal(Kernel.Best.Name, result.GetProperty("kernel").GetString());
            Assert.True(result.GetProperty("verified").GetBoolean());
            Assert.InRange(Whole(result, "recovered"), 2700, 3000);
            AssertNumbers(result, "seconds", "p99Seconds", "firstSeconds", "copySeconds", "allocatedBytes", "runs");
            AssertNumbers(result, "receiveSeconds", "scatterSeconds", "copyRatio", "usersPerSecond", "workingBytes");
            bool isEndless = result.GetProperty("workload").GetString() == "endless";
            Assert.Equal(isEndless ? "batch-ids" : "batch", result.GetProperty("intake").GetString());
        });
    }

    [Theory]
    [InlineData("cell")]
    [InlineData("million-gf256")]
    public void Every_intake_gives_the_same_verified_packets_without_allocating(string workload)
    {
        string[] intakes = ["batch", "batch-ids", "slot", "slot-ids"];
        using var tool = ToolProcess.Start(
            $"bench --workload {workload} --users 3000 --packet-bytes 5 --intake {string.Join(',', intakes)} {Quick}");
        JsonElement[] rows = Rows(tool.Finish());
        Assert.Equal(intakes, rows.Select(row => row.GetProperty("intake").GetString()));
        Assert.All(rows, row => Assert.Equal(
            (true, Whole(rows[0], "recovered"), 0),
            (row.GetProperty("verified").GetBoolean(), Whole(row, "recovered"), Whole(row, "allocatedBytes"))));
        Assert.All(rows, row => Assert.Equal(
            row.GetProperty("receiveSeconds").GetDouble(),
            row.GetProperty("addSeconds").GetDouble() + row.GetProperty("receiveDecodeSeconds").GetDouble(),
            tolerance: 1e-9));
    }

    [Fact]
    public void The_part_of_a_median_comes_from_the_same_run()
    {
        var timings = new Timings(capacity: 3);
        foreach ((long whole, long part) in ((long, long)[])[(30, 2), (10, 1), (20, 5)])
            timings.Add(whole, part);
        Assert.Equal(5.0 / 20, timings.PartOfMedian / timings.Median, tolerance: 1e-12);
    }

    [Fact]
    public void Every_mode_of_a_window_gives_the_same_packets_in_more_memory_and_allocates_nothing()
    {
        JsonElement[] rows = Rows(
            ToolRun.Of($"bench --workload endless --users 1e5 --packet-bytes 8 --mode plain,retries,verify {Quick}"));
        Assert.Equal(["plain", "retries", "verify"], rows.Select(row => row.GetProperty("mode").GetString()));
        Assert.All(rows, row => Assert.Equal(
            (true, Whole(rows[0], "recovered"), 0),
            (row.GetProperty("verified").GetBoolean(), Whole(row, "recovered"), Whole(row, "allocatedBytes"))));
        Assert.All(rows[1..], row => Assert.True(Whole(row, "workingBytes") > Whole(rows[0], "workingBytes")));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(13)]
    [InlineData(64)]
    [InlineData(188)]
    public void The_scattered_floor_reads_every_row_three_times_and_writes_every_row(int packetBytes)
    {
        using var floors = new Floors(100, packetBytes);
        floors.Source.Clear();
        floors.Source.GetRowSpan(17).Fill(7);
        floors.Target.Fill(0xFF);
        floors.Scatter();
        byte[] written = [.. floors.Target.ToArray().Cast<byte>()];
        Assert.Equal((3 * packetBytes, 97 * packetBytes), (written.Count((byte)7), written.Count((byte)0)));
    }

    // In a process of its own, because allocation is counted on all threads.
    [Fact]
    public void A_workload_has_its_own_size_and_allocates_nothing()
    {
        using var tool = ToolProcess.Start($"bench --workload satellite,cell {Quick}");
        Assert.Equal(
            [(200, 59, 0), (10_000, 188, 0)],
            Rows(tool.Finish()).Select(row => (Whole(row, "users"), Whole(row, "packetBytes"), Whole(row, "allocatedBytes"))));
    }

    [Theory]
    [InlineData("million", "--phy pnc:10 --degrees 0.2362x^2+0.7417x^3+0.0221x^10 --load 1.65")]
    [InlineData("million-gf256", "--phy mds:2 --degrees x^3 --load 1.5")]
    public void Any_threads_and_kernel_recover_the_users_of_the_workloads_traffic(string workload, string traffic)
    {
        JsonElement compared = Rows(ToolRun.Of($"compare {traffic} {OneFrame} --decoder batched --repeats 1 --format json"))[0];
        int expected = Whole(compared, "recovered");
        Assert.Equal(
            [(1, "scalar", expected), (2, "scalar", expected)],
            Rows(ToolRun.Of($"bench --workload {workload} {OneFrame} --threads 1,2 --kernel scalar {Quick}"))
                .Select(row => (Whole(row, "threads"), $"{row.GetProperty("kernel")}", Whole(row, "recovered"))));
    }

    [Fact]
    public void Packets_that_were_not_sent_fail_the_check()
    {
        Workload workload = Workload.Named("cell") with { Users = 60_000, PacketBytes = 4 };
        using var frames = new WorkloadFrames(workload, seed: 1);
        using var decoder = new FrameDecoder();
        DecodeResult first = decoder.Decode(frames.Frames[0]);
        Assert.True(frames.AllWereSent(0, frames.Frames[0], first));
        Assert.False(frames.AllWereSent(1, frames.Frames[0], first));
    }

    [Theory]
    [InlineData("cell")]
    [InlineData("overload")]
    public void Streaming_is_verified_in_a_table_of_its_own(string workload)
    {
        ToolRun run = ToolRun.Of($"bench --workload {workload} --users 2000 --packet-bytes 8 --stream {Quick}");
        JsonElement stream = Assert.Single(Rows(run, "streaming"));
        Assert.Single(Rows(run));
        Assert.Equal((workload, 2000), ($"{stream.GetProperty("workload")}", Whole(stream, "users")));
        Assert.True(stream.GetProperty("verified").GetBoolean());
        AssertNumbers(stream, "seconds", "medianSlotSeconds", "p99SlotSeconds", "maxSlotSeconds", "allocatedBytes");
    }

    [Fact]
    public void A_window_takes_the_same_memory_for_five_times_the_users_and_allocates_nothing()
    {
        JsonElement[] rows = Rows(ToolRun.Of($"bench --workload endless --users 2e5,1e6 --packet-bytes 8 {Quick}"));
        Assert.All(rows, row =>
            Assert.Equal((true, 0), (row.GetProperty("verified").GetBoolean(), Whole(row, "allocatedBytes"))));
        Assert.Equal((200_000, 1_000_000), (Whole(rows[0], "users"), Whole(rows[1], "users")));
        Assert.InRange(Whole(rows[1], "recovered"), 999_000, 1_000_000);
        Assert.InRange(Whole(rows[1], "workingBytes"), 17_000 * 8, 1.1 * Whole(rows[0], "workingBytes"));
    }

    [Fact]
    public void A_cap_bounds_the_packets_of_a_call_and_loses_none()
    {
        JsonElement[] rows = Rows(ToolRun.Of($"bench --workload endless --users 3e4 --stream {Quick}"), "windowCalls");
        Assert.Equal(["", "64", "8"], rows.Select(row => $"{row.GetProperty("maxPacketsPerCall")}"));
        Assert.True(Whole(rows[0], "mostPackets") > 64);
        Assert.InRange(Whole(rows[1], "mostPackets"), 9, 64);
        Assert.InRange(Whole(rows[2], "mostPackets"), 1, 8);
        Assert.All(rows, row => Assert.Equal(
            (true, Whole(rows[0], "recovered")), (row.GetProperty("verified").GetBoolean(), Whole(row, "recovered"))));
        AssertNumbers(rows[0], "medianCallSeconds", "p99CallSeconds", "maxCallSeconds");
    }

    [Theory]
    [InlineData(1, false, true)]
    [InlineData(2, false, false)]
    [InlineData(1, true, false)]
    public void A_wrong_or_missing_packet_fails_the_windows_check(ulong checkedSeed, bool skipsABatch, bool isVerified)
    {
        Workload workload = Workload.Named("endless") with { Users = 5000, PacketBytes = 4 };
        EndlessStream sender = new(workload, seed: 1), checker = new(workload, checkedSeed);
        using WindowDecoder decoder = sender.CreateDecoder(kernel: null);
        sender.Begin(workload.Users);
        checker.Begin(workload.Users);
        for (int batch = 0; sender.TryNext(1024, out SlotBatch slots); batch++)
        {
            WindowEvents events = decoder.AddSlots(slots);
            if (!skipsABatch || batch != 1)
                checker.Check(events);
        }
        checker.Check(decoder.Finish());
        Assert.Equal(isVerified, checker.IsVerified);
    }

    [Fact]
    public void The_table_shows_the_rates_and_the_kernel()
    {
        string[] lines = ToolRun.Of("bench --workload satellite --seconds 0.001").Succeeded().Lines;
        Assert.Matches("Kernel.*Arrays to packets.*Users/s.*GB/s.*Decode alone.*Verified", lines[0]);
        Assert.Matches($"^satellite .* {Kernel.Best.Name} .* yes$", lines[1]);
    }

    [Theory]
    [InlineData("--users 500,5000 --packet-bytes 8", "Time per user")]
    [InlineData("--users 5000 --packet-bytes 8,16", "Packet length")]
    public void A_list_of_sizes_gives_a_row_for_each_and_a_plot(string sizes, string axis)
    {
        using var scratch = new Scratch();
        Assert.Equal(2, Rows(ToolRun.Of($"bench --workload cell {sizes} --plot \"{scratch["plot.svg"]}\" {Quick}")).Length);
        Assert.Contains(axis, scratch.Read("plot.svg"));
        Assert.Contains("cell, 1 thread", scratch.Read("plot.svg"));
    }

    [Theory]
    [InlineData("--workload billion", "The workloads are satellite, cell")]
    [InlineData("--workload cell,cell", "repeats a value")]
    [InlineData("--workload ALL --users 0", "--users: '0' must be at least 1")]
    [InlineData("--users 5", "cannot send 10 copies")]
    [InlineData("--users 1e8 --packet-bytes 1e7", "this machine has")]
    [InlineData("--workload cell --users 1e9", "'endless' takes more")]
    [InlineData("--threads 0", "--threads")]
    [InlineData("--intake bulk", "batch, batch-ids, slot, slot-ids")]
    [InlineData("--mode quick", "plain, retries")]
    [InlineData("--workload cell --mode verify", "applies to the workload 'endless'")]
    [InlineData("--seconds 0", "--seconds")]
    [InlineData("--kernel abacus", "scalar")]
    [InlineData("--stream --format csv", "--format json")]
    [InlineData("--plot plot.png", "needs a list")]
    [InlineData("--plot plot.png --users 100,200 --packet-bytes 1,2", "needs a list")]
    [InlineData("--plot no-such-directory/plot.png --users 100,200", "no such directory")]
    public void A_bad_option_is_refused_before_anything_is_timed(string options, string reason)
    {
        ToolRun run = ToolRun.Of($"bench {options}").FailedWith(reason);
        Assert.Equal(("", 1), (run.Output, run.Error.Count('\n')));
    }

    private static JsonElement[] Rows(ToolRun run, string table = "results") => [.. run.Json.GetProperty(table).EnumerateArray()];

    private static int Whole(JsonElement row, string key) => row.GetProperty(key).GetInt32();

    private static void AssertNumbers(JsonElement row, params string[] keys) =>
        Assert.All(keys, key => Assert.Equal(JsonValueKind.Number, row.GetProperty(key).ValueKind));
}
