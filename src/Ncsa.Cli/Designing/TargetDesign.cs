using Ncsa.Analysis;
using Ncsa.Model;

namespace Ncsa.Cli.Designing;

/// <summary><c>optimize --slots --loss</c>: the search for one frame size, for each layer.</summary>
internal static class TargetDesign
{
    private const string Rate = "0.00e+00";

    // The figure's loads, in percent of the design's, and its share of the frames that confirmed the design.
    private const int FirstPercent = 60, PercentStep = 5, Loads = 13, FrameDivisor = 10, FrameErrors = 100;

    public static Report Run(SlotResponse[] layers, FrameTarget target, PlotFile? plot, Terminal terminal)
    {
        // The layers share the time that the user allows.
        FrameOptimizer[] optimizers = [.. layers.Select(layer => new FrameOptimizer(
            layer.Layer ?? throw new UsageException($"{layer.Name} is a formula, which cannot be simulated. Use pnc:N."),
            target with { TimeLimit = target.TimeLimit / layers.Length }))];
        List<FrameDesign> designs = [];
        foreach (var (layer, optimizer) in layers.Zip(optimizers))
        {
            FrameDesign? design = optimizer.FindBest(line => terminal.Say(layers.Length > 1 ? $"{layer.Name}: {line}" : line));
            if (design is null && layers.Length == 1 && target.MeanDegree is not null)
                throw new UsageException(OutOfReach(layer.Name, target));
            foreach (string doubt in Doubts(layer.Name, design, target))
                terminal.Notice(doubt);
            if (design is not null)
                designs.Add(design);
        }

        if (designs is not [])
            plot?.Save(Draw(designs, target, terminal));
        else if (plot is not null)
            terminal.Notice("There is no design to draw.");

        Report? best = designs.Where(design => design.Verdict != Verdict.Missed).OrderByDescending(design => design.Traffic.Users)
            .Select(design => Describe(design, namesLayer: true)).FirstOrDefault();
        return new Report()
            .Add("slots", null, target.Slots)
            .Add("loss", null, target.LossRate)
            .Add("maxDegree", null, target.MaxDegree)
            .Add("maxMeanDegree", null, target.MeanDegree)
            .Add("seed", null, target.Seed)
            .Add("effort", null, target.Effort)
            .AddTable("points", designs, design => Describe(design, layers.Length > 1))
            .Add("best", layers.Length == 1 && best is not null ? null : "Best", best, absent: "none");
    }

    private static string Goal(string phy, FrameTarget target) =>
        $"A loss of {target.LossRate:0.##e0} with {phy} in {Wording.Count(target.Slots, "slot")}"
        + (target.MeanDegree is double mean ? $" and a mean degree up to {mean}" : "");

    private static string OutOfReach(string phy, FrameTarget target) =>
        $"{Goal(phy, target)} is out of reach: the error floor is above it even with two users. "
        + $"Try more --slots, a higher {(target.MeanDegree is null ? "--max-degree" : "--mean-degree")} or a higher --loss.";

    private static IEnumerable<string> Doubts(string phy, FrameDesign? design, FrameTarget target)
    {
        string goal = Goal(phy, target);
        if (design is null)
        {
            yield return OutOfReach(phy, target);
            yield break;
        }

        SimulationPoint point = design.Confirmation.Points[0];
        if (design.Verdict == Verdict.Missed)
            yield return $"{goal} was not reached: the last design tried lost {Rates.Text(point.LossRate.Value, "0.0e0")}.";
        if (design.Verdict == Verdict.Unmeasured)
        {
            yield return $"{goal} is too rare to measure in {Wording.Count(point.Frames, "frame")}, which show only that it is "
                + $"below {point.LossRate.High:0.0e0}. The design rests on prediction. "
                + $"Raise {(design.WasCutShort ? "--max-seconds" : "--effort")}, or check it with a long 'ncsa simulate'.";
        }

        if (design.WasCutShort)
            yield return "--max-seconds cut the search short, so another run may differ. A lower --effort is reproducible.";
    }

    private static Report Describe(FrameDesign design, bool namesLayer)
    {
        SimulationPoint point = design.Confirmation.Points[0];

        // Rounded up, so that --slots and --load give these very users.
        decimal load = Math.Round((decimal)point.UsersPerFrame / point.SlotsPerFrame, 4, MidpointRounding.ToPositiveInfinity);
        return new Report()
            .Add("phy", namesLayer ? "Layer" : null, design.Confirmation.PhysicalLayerName)
            .Add("load", "Load", load)
            .Add("users", "Users", point.UsersPerFrame)
            .Add("lossRate", "Loss rate", point.LossRate.Value, Rate)
            .Add("lossLow", "95% low", point.LossRate.Low, Rate)
            .Add("lossHigh", "95% high", point.LossRate.High, Rate)
            .Add("floor", "Floor", design.Floor, Rate)
            .Add("frames", "Frames", point.Frames)
            .Add("frameSeed", null, design.Confirmation.Seed)
            .Add("verdict", "Verdict", design.Verdict)
            .Add("cutShort", null, design.WasCutShort)
            .Add("meanDegree", null, design.Traffic.Degrees.Mean)
            .Add("degrees", "Degrees", design.Traffic.Degrees.ToString());
    }

    private static Figure Draw(List<FrameDesign> designs, FrameTarget target, Terminal terminal)
    {
        terminal.Say("Simulating other loads for the figure.");
        RunCurve[] curves = [.. designs.SelectMany(design => RunCurve.Of(SweepLoads(design, target), PlotVariable.Load))];
        Figure figure = RunFigure.Of(curves, PlotQuantity.Loss, predicts: true, terminal);
        double[] loads = [.. curves.SelectMany(curve => curve.Points).Select(point => point.Load)];
        PlotSeries goal = new("target", [new(loads.Min(), target.LossRate), new(loads.Max(), target.LossRate)], PlotStyle.Thin);
        return figure with
        {
            Y = figure.Y with { Min = Math.Min(figure.Y.Min!.Value, target.LossRate / 2) },
            Series = [.. figure.Series, goal with { Colour = PlotSeries.Black }],
        };
    }

    private static SimulationResult SweepLoads(FrameDesign design, FrameTarget target)
    {
        Traffic best = design.Traffic;
        IEnumerable<int> counts = Enumerable.Range(0, Loads)
            .Select(index => Math.Max(1, best.Users * (FirstPercent + index * PercentStep) / 100)).Distinct();
        using var simulator = new Simulator(
            new()
            {
                Traffic = [.. counts.Select(users => new Traffic(best.PhysicalLayer, best.Degrees, users, best.Slots))],
                MaxFrames = 1 + design.Confirmation.Points[0].Frames / FrameDivisor,
                MaxFrameErrors = FrameErrors,
                Seed = target.Seed,
            },
            target.Threads);
        return simulator.Run();
    }
}
