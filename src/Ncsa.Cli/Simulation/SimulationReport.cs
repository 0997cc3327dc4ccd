using Ncsa.Analysis;

namespace Ncsa.Cli;

/// <summary>What <c>simulate</c> and <c>merge</c> print. It holds no timing, so equal results print the same bytes.</summary>
internal static class SimulationReport
{
    private const string Rate = "0.00e+00";
    private const int FewestLoadDecimals = 2, MostLoadDecimals = 12, OddLoadDecimals = 4;

    public static void Print(SimulationResult result, Terminal terminal, ReportFormat format)
    {
        string load = LoadFormat(result.Points);
        var (swept, first, hasSeeds) = (result.Experiment.Swept, result.Experiment.Points[0], result.Seeds.Count > 1);
        var report = new Report()
            .Add("phy", null, result.PhysicalLayerName)
            .Add("degrees", null, result.Degrees.ToString())
            .Add("arrivals", null, result.Arrivals)
            .Add("iterations", null, result.MaxIterations)
            .Add("seed", null, result.Seed)
            .Add("shard", null, result.Shard.ToString())
            .Add("complete", null, result.IsComplete);
        if (hasSeeds)
            report.Add("seeds", "Seeds", result.Seeds);
        if (first.Snr is not null)
            report.Add("retries", null, result.Experiment.Retries);
        if (first.Erasure > 0 && !swept.HasFlag(Sweep.Erasure))
            report.Add("erasure", null, first.Erasure);
        if (result.Span is not null)
            report.Add("span", null, result.Span).Add("firstCopy", null, result.FirstCopy).Add("window", null, result.Window);
        report.AddTable("points", result.Points, point =>
        {
            Report row = AddCounts(Identify(point, swept, load), point, ofRuns: result.Span is not null);
            if (hasSeeds)
                row.Add("failureSeed", "Its seed", point.Seed);
            row.Add("stop", "Stop", point.Stop);
            return format == ReportFormat.Json ? WithLists(row, point) : row;
        });
        if (format == ReportFormat.Table && result.Degrees.Degrees.Count > 1)
            report.AddTable("byDegree", result.Points, point => AddDegrees(Identify(point, swept, load), point));
        report.Print(terminal, format);

        if (result.Points.Sum(point => point.BudgetStops) is > 0 and long stops)
            terminal.Notice($"Inactivation ran out of its budget in {ProgressDisplay.Frames(stops)}, where BP's losses count.");
    }

    /// <summary>As many decimals as the loads were written with. One that comes from K/n may have to be rounded.</summary>
    private static string LoadFormat(IReadOnlyList<SimulationPoint> points) => "F" + Enumerable
        .Range(FewestLoadDecimals, MostLoadDecimals - FewestLoadDecimals + 1)
        .FirstOrDefault(decimals => points.All(point => ((decimal)point.Load).Scale <= decimals), OddLoadDecimals);

    private static Report Identify(SimulationPoint point, Sweep swept, string loadFormat)
    {
        Report row = new Report().Add("decoder", "Decoder", point.Decoder);
        if (swept.HasFlag(Sweep.Slots))
            row.Add("slots", "Slots", point.SlotsPerFrame);
        if (swept.HasFlag(Sweep.Snr))
            row.Add("snr", "SNR", point.Snr);
        if (swept.HasFlag(Sweep.Erasure))
            row.Add("erasure", "Erasure", point.Erasure);
        return row.Add("load", "Load", point.Load, loadFormat);
    }

    private static Report AddCounts(Report row, SimulationPoint point, bool ofRuns)
    {
        row.Add("usersPerFrame", null, point.UsersPerFrame)
            .Add("slotsPerFrame", null, point.SlotsPerFrame)
            .Add("frames", ofRuns ? "Runs" : "Frames", point.Frames)
            .Add("users", null, point.Users)
            .Add("lost", "Lost", point.Lost)
            .Add("lossRate", "Loss rate", point.LossRate.Value, Rate)
            .Add("lossLow", "95% low", point.LossRate.Low, Rate)
            .Add("lossHigh", "95% high", point.LossRate.High, Rate)
            .Add("throughput", "Throughput", point.Throughput, "F4");
        if (ofRuns)
        {
            row.Add("meanDelay", "Mean delay", point.MeanDelay, "F1")
                .Add("medianDelay", "Median", point.MedianDelay)
                .Add("p99Delay", "p99", point.P99Delay);
        }
        return row
            .Add("frameErrors", null, point.FrameErrors)
            .Add("frameErrorRate", ofRuns ? null : "Frame error rate", point.FrameErrorRate.Value, Rate)
            .Add("frameErrorLow", null, point.FrameErrorRate.Low)
            .Add("frameErrorHigh", null, point.FrameErrorRate.High)
            .Add("budgetStops", null, point.BudgetStops)
            .Add("firstFailedFrame", "First failure", point.FailedFrames is [var first, ..] ? first : null);
    }

    private static Report WithLists(Report row, SimulationPoint point) => row
        .Add("failedFrames", null, point.FailedFrames)
        .AddTable("byDegree", point.ByDegree, loss => new Report()
            .Add("degree", null, loss.Degree)
            .Add("users", null, loss.Users)
            .Add("lost", null, loss.Lost)
            .Add("lossRate", null, (double)loss.Lost / loss.Users));

    private static Report AddDegrees(Report start, SimulationPoint point) => point.ByDegree.Aggregate(
        start, (row, loss) => row.Add($"{loss.Degree}", $"Loss of x^{loss.Degree}", (double)loss.Lost / loss.Users, Rate));
}
