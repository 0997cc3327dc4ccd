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

    private readonly PlotVariable _variable = curves[0].Variable;
    private readonly Dictionary<(SimulationResult, double?, double), SlotResponse> _responses = [];
    private readonly HashSet<string> _noticed = [];

    public static bool Predicts(PlotQuantity quantity) => quantity is PlotQuantity.Loss or PlotQuantity.Throughput;

    public List<PlotSeries> Curves(bool predicts)
    {
        List<PlotSeries> lines = [];
        var runs = curves.Index().GroupBy(curve => (curve.Item.Result, curve.Item.Points[0].Traffic)).ToArray();
        foreach (var run in runs.Where(_ => predicts))
        {
            // The analysis is of batched BP, so it takes that curve's colour where there is one.
            var (colour, curve) = run.FirstOrDefault(each => each.Item.Decoder == DecoderKind.Batched, run.First());
            bool isBatched = curve.Decoder is DecoderKind.Batched or DecoderKind.Reference;
            string subject = runs.Length == 1 ? "batched BP" : Wording.List(names[colour], isBatched ? null : "if batched BP");
            Try("prediction", () => lines.AddRange(Predictions(curve).Select(
                line => line with { Name = $"{subject}, {line.Name}", Prediction = line.Name, Colour = colour })));
        }

        if (_variable == PlotVariable.Load && curves.DistinctBy(LayerOf).Count() == 1)
            Try("bound", () => lines.Add(Bound()));
        return lines;
    }

    private static (string, long, bool, double?, double) LayerOf(RunCurve curve) => (curve.Result.Experiment.PhyIdentity,
        curve.Result.Experiment.Field, curve.Result.Experiment.Retries, curve.Points[0].Snr, curve.Points[0].Erasure);

    private void Try(string what, Action add)
    {
        try
        {
            add();
        }
        catch (Exception error) when (error is NotSupportedException or ArgumentException)
        {
            if (_noticed.Add(what + error.Message))
                terminal.Notice($"The plot has no {what}. {Failure.Describe(error)}");
        }
    }

    private IEnumerable<PlotSeries> Predictions(RunCurve curve)
    {
        SimulationResult result = curve.Result;
        Dictionary<SlotResponse, Func<double, double>> limits = [];
        double Limit(SlotResponse response, double load)
        {
            if (!limits.TryGetValue(response, out Func<double, double>? limit))
            {
                var framed = new DensityEvolution(response, result.Degrees);
                limits[response] = limit = result.Span is null
                    ? load => framed.LossRate(load, result.MaxIterations)
                    : new CoupledEvolution(response, result.Degrees).LossRate;
            }

            return limit(load);
        }

        yield return Line(result.Span is null ? "limit of large frames" : "limit of long spans", curve, Limit, PlotStyle.Dashed);
        if (quantity == PlotQuantity.Loss && result is { Span: null, MaxIterations: null, Arrivals: Arrivals.Fixed }
            && ResponseAt(curve, curve.Points[0].Traffic).HasErrorFloor)
        {
            yield return new("error floor", [.. Floor(curve)], PlotStyle.Thin);
        }
    }

    private IEnumerable<PlotPoint> Floor(RunCurve curve) =>
        from point in Along(curve, [curve], FloorSteps)
        where point.Users > 0 && point.Slots >= curve.Result.Degrees.MaxDegree
        let floor = new ErrorFloor(ResponseAt(curve, point), curve.Result.Degrees, point.Slots)
        let x = RunCurve.ValueOf(point with { Load = (double)point.Users / point.Slots }, _variable)
        select new PlotPoint(x, floor.Holds(point.Users) ? floor.LossRate(point.Users) : double.NaN);

    // With several distributions, the one that gives the most equations bounds them all.
    private PlotSeries Bound()
    {
        double[] means = [.. curves.Select(curve => curve.Result.Degrees.Mean).Distinct()];
        double LeastLoss(SlotResponse response, double load) => 1 - means.Max(mean => response.Bound(load * mean)) / load;
        PlotSeries line = Line(Wording.Bound, curves[0], LeastLoss, PlotStyle.Dotted);
        return line with { Colour = PlotSeries.Black, Prediction = Wording.Bound };
    }

    // A loss is kept above 0, so that a cliff is drawn all the way down.
    private PlotSeries Line(string name, RunCurve curve, Func<SlotResponse, double, double> lossAt, PlotStyle style)
    {
        var points =
            from point in Along(curve, curves, _variable == PlotVariable.Load ? Steps : FloorSteps)
            let loss = point.Load > 0 ? Math.Max(lossAt(ResponseAt(curve, point), point.Load), 1e-300) : 0
            select new PlotPoint(
                RunCurve.ValueOf(point, _variable), quantity == PlotQuantity.Loss ? loss : point.Load * (1 - loss));
        return new(name, [.. points], style);
    }

    /// <summary>A curve's traffic at even steps of the variable, over the range of some curves.</summary>
    private IEnumerable<Experiment.Point> Along(RunCurve curve, RunCurve[] over, int steps)
    {
        Experiment.Point start = curve.Points[0].Traffic;
        double[] values = [.. over.SelectMany(each => each.Points).Select(point => RunCurve.ValueOf(point.Traffic, _variable))];
        var (first, last) = (values.Min(), values.Max());
        if (first == last && _variable == PlotVariable.Load)
            (first, last) = (0.9 * first, 1.1 * first);

        // Each SNR of a sampled layer costs a sample of its own.
        if (first == last || (_variable == PlotVariable.Snr && ResponseAt(curve, start).SamplingError > 0))
            return curve.Points.Select(point => point.Traffic);

        int Round(double count) => (int)Math.Round(count);
        return Enumerable.Range(0, steps + 1).Select(step => (double)step / steps).Select(share =>
            (_variable, curve.HasFixedUsers, double.Lerp(first, last, share), Round(first * Math.Pow(last / first, share))) switch
            {
                (PlotVariable.Load, true, var load, _) => start with { Load = load, Slots = Round(start.Users / load) },
                (PlotVariable.Load, _, var load, _) => start with { Load = load, Users = Round(start.Slots * load) },
                (PlotVariable.Slots, true, _, var slots) => start with { Slots = slots, Load = (double)start.Users / slots },
                (PlotVariable.Slots, _, _, var slots) => start with { Slots = slots, Users = Round(slots * start.Load) },
                (PlotVariable.Snr, _, var snr, _) => start with { Snr = snr },
                (_, _, var erasure, _) => start with { Erasure = erasure },
            });
    }

    private SlotResponse ResponseAt(RunCurve curve, Experiment.Point point)
    {
        var key = (curve.Result, point.Snr, point.Erasure);
        return _responses.TryGetValue(key, out SlotResponse? response)
            ? response
            : _responses[key] = SlotResponse.Of(curve.Result.FindPhysicalLayer(point)
                ?? throw new NotSupportedException($"The layer file '{curve.Result.PhysicalLayerName}' has gone or changed."));
    }
}
