using Ncsa.Analysis;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli;

/// <summary>The lines that the analysis adds to a figure of simulations.</summary>
/// <param name="curves">The measurements, whose places are their colours.</param>
/// <param name="names">Their names.</param>
/// <param name="quantity">Loss or throughput.</param>
/// <param name="terminal">Is told of what had to be left out.</param>
internal sealed class RunTheory(RunCurve[] curves, string[] names, PlotQuantity quantity, Terminal terminal)
{
    private const int Steps = 400, FloorSteps = 40;

    public List<PlotSeries> Curves(bool predicts)
    {
        List<PlotSeries> lines = [];
        var runs = curves.Index().GroupBy(curve => curve.Item.Result).ToArray();
        foreach (var run in runs.Where(_ => predicts))
        {
            // The analysis is of batched BP, so it takes that curve's colour where there is one.
            var (colour, curve) = run.FirstOrDefault(each => each.Item.Decoder == DecoderKind.Batched, run.First());
            bool isBatched = curve.Decoder is DecoderKind.Batched or DecoderKind.Reference;
            string subject = runs.Length == 1 ? "batched BP" : Wording.List(names[colour], isBatched ? null : "if batched BP");
            Try("prediction", () => lines.AddRange(Predictions(curve).Select(
                line => line with { Name = $"{subject}, {line.Name}", Prediction = line.Name, Colour = colour })));
        }

        if (curves.DistinctBy(LayerOf).Count() == 1)
            Try("bound", () => lines.Add(Bound()));
        return lines;
    }

    private static (string, long) LayerOf(RunCurve curve) => (curve.Result.Experiment.PhyIdentity, curve.Result.Experiment.Field);

    private static IEnumerable<double> Loads(IEnumerable<RunCurve> over, int steps)
    {
        double[] loads = [.. over.SelectMany(curve => curve.Result.Points).Select(point => point.Load)];
        var (first, last) = loads.Min() < loads.Max() ? (loads.Min(), loads.Max()) : (0.9 * loads[0], 1.1 * loads[0]);
        return Enumerable.Range(0, steps + 1).Select(step => double.Lerp(first, last, (double)step / steps));
    }

    private void Try(string what, Action add)
    {
        try
        {
            add();
        }
        catch (Exception error) when (error is NotSupportedException or ArgumentException)
        {
            terminal.Notice($"The plot has no {what}. {Failure.Describe(error)}");
        }
    }

    private IEnumerable<PlotSeries> Predictions(RunCurve curve)
    {
        SimulationResult result = curve.Result;
        SlotResponse response = ResponseOf(curve);
        var (framed, coupled) = (new DensityEvolution(response, result.Degrees), new CoupledEvolution(response, result.Degrees));
        yield return result.Span is null
            ? Line("limit of large frames", load => framed.LossRate(load, result.MaxIterations), PlotStyle.Dashed)
            : Line("limit of long spans", coupled.LossRate, PlotStyle.Dashed);
        if (quantity == PlotQuantity.Loss && result is { Span: null, MaxIterations: null, Arrivals: Arrivals.Fixed })
            yield return new("error floor", [.. Floor(curve, response)], PlotStyle.Thin);
    }

    private static IEnumerable<PlotPoint> Floor(RunCurve curve, SlotResponse response)
    {
        DegreeDistribution degrees = curve.Result.Degrees;
        int usersPerFrame = curve.Result.Points[0].UsersPerFrame;
        return
            from load in Loads([curve], FloorSteps)
            let slots = curve.Slots ?? (int)Math.Round(usersPerFrame / load)
            let users = curve.Slots is null ? usersPerFrame : (int)Math.Round(slots * load)
            where users > 0 && slots >= degrees.MaxDegree
            let floor = new ErrorFloor(response, degrees, slots)
            select new PlotPoint((double)users / slots, floor.Holds(users) ? floor.LossRate(users) : double.NaN);
    }

    // With several distributions, the one that gives the most equations bounds them all.
    private PlotSeries Bound()
    {
        SlotResponse response = ResponseOf(curves[0]);
        double[] means = [.. curves.Select(curve => curve.Result.Degrees.Mean).Distinct()];
        double LeastLoss(double load) => 1 - means.Max(mean => response.Bound(load * mean)) / load;
        return Line(Wording.Bound, LeastLoss, PlotStyle.Dotted) with { Colour = PlotSeries.Black, Prediction = Wording.Bound };
    }

    // A loss is kept above 0, so that a cliff is drawn all the way down.
    private PlotSeries Line(string name, Func<double, double> loss, PlotStyle style) => new(
        name,
        [.. Loads(curves, Steps).Select(load => new PlotPoint(
            load, quantity == PlotQuantity.Loss ? Math.Max(loss(load), 1e-300) : load * (1 - Math.Max(loss(load), 0))))],
        style);

    private static SlotResponse ResponseOf(RunCurve curve) => SlotResponse.Of(curve.Result.FindPhysicalLayer()
        ?? throw new NotSupportedException($"The layer file '{curve.Result.PhysicalLayerName}' has gone or changed."));
}
