using Ncsa.Analysis;
using Ncsa.Model;

namespace Ncsa.Cli.Designing;

/// <summary>What <c>analyze --slots</c> adds: the error floor at each load, and whether it holds there.</summary>
internal sealed class FloorTable(SlotResponse layer, DegreeDistribution degrees, int slots)
{
    private const int MostPlotted = 200;

    private readonly ErrorFloor _floor = new(layer, degrees, slots);
    private readonly List<decimal> _doubtful = [];

    public int Slots => slots;

    /// <summary>A load at which a frame has no user has no floor.</summary>
    public Report AddTo(Report point, decimal load)
    {
        int users = Traffic.UsersAt(slots, (double)load);
        bool? holds = users == 0 ? null : _floor.Holds(users);
        if (holds == false)
            _doubtful.Add(load);
        return point
            .Add("users", "Users", users)
            .Add("floor", "Floor", users == 0 ? null : _floor.LossRate(users), "0.000e+00")
            .Add("floorHolds", "Floor holds", holds);
    }

    public void Warn(Terminal terminal)
    {
        if (_doubtful is [var first, ..])
        {
            terminal.Notice($"At load {first}{(_doubtful.Count > 1 ? $" and {_doubtful.Count - 1} more" : "")}, the waterfall of "
                + $"{Wording.Count(slots, "slot")} is near or past, and the loss may be far above the floor. "
                + "Use 'ncsa simulate' there.");
        }
    }

    /// <summary>The floor, beside the <paramref name="limit"/> that the loss has in endless frames.</summary>
    public Figure Draw(double first, double last, Func<double, double> limit, string caption)
    {
        (double Load, double Floor, bool Holds)[] floors =
        [
            .. Enumerable.Range(0, MostPlotted + 1)
                .Select(step => Math.Max(Traffic.UsersAt(slots, double.Lerp(first, last, (double)step / MostPlotted)), 1))
                .Distinct().Select(users => ((double)users / slots, _floor.LossRate(users), _floor.Holds(users))),
        ];
        double lowest = floors.Select(each => each.Floor).Where(floor => floor > 0).Append(0.1).Min();
        double bottom = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(lowest, 1e-30))));
        IEnumerable<PlotPoint> endless = AnalysisFigures.Sample(first, last, load => Math.Max(limit(load), bottom / 2));
        IEnumerable<PlotPoint> Where(bool holds) =>
            floors.Select(each => new PlotPoint(each.Load, each.Holds || !holds ? each.Floor : double.NaN));

        return new(new(Wording.Load), new(Wording.Loss, Logarithmic: true, Min: bottom, Max: 1.5),
        [
            new("error floor", Where(holds: true), PlotStyle.Solid),
            new("where the waterfall may hide it", Where(holds: false), PlotStyle.Dotted) { Colour = 0 },
            new("endless frames", endless, PlotStyle.Dashed) { Colour = 1 },
        ])
        {
            Title = $"{caption}, frames of {Wording.Count(slots, "slot")}, batched BP",
        };
    }
}
