using System.Globalization;

namespace Ncsa.Cli;

/// <summary>An axis fitted to its data: its range and ticks, in plotted coordinates (decades, if it is logarithmic).</summary>
internal sealed class AxisScale
{
    public const int MostLabels = 11;

    private readonly bool _logarithmic;

    public AxisScale(PlotAxis axis, IEnumerable<double> values)
    {
        _logarithmic = axis.Logarithmic;
        double[] positions = [.. values.Select(Position).Where(double.IsFinite).DefaultIfEmpty(0)];
        double low = axis.Min is double min ? Position(min) : positions.Min();
        double high = axis.Max is double max ? Position(max) : positions.Max();
        bool flat = high - low <= 1e-9 * Math.Abs(high);
        double margin = Math.Max(0.04 * (high - low), _logarithmic || flat ? 0.2 : 0);
        Min = axis.Min is null ? Math.Min(low, high) - margin : low;
        Max = axis.Max is null ? Math.Max(low, high) + margin : high;

        // An axis needs two labelled ticks. Between limits that allow no two decades, it gets those of a linear one.
        if (_logarithmic && Math.Floor(Max) - Math.Ceiling(Min) < 1)
            (Min, Max) = (axis.Min is null ? Math.Floor(Min) : Min, axis.Max is null ? Math.Ceiling(Max) : Max);
    }

    public double Min { get; }

    public double Max { get; }

    /// <summary>Where a value is drawn. It is not finite for a value that the axis cannot show.</summary>
    public double Position(double value) => _logarithmic ? Math.Log10(value) : value;

    /// <summary>How far along the axis a position lies, from 0 to 1.</summary>
    public double Share(double position) => (position - Min) / (Max - Min);

    public bool Shows(double value) => Holds(Position(value));

    /// <summary>Brings a position that is very far outside the axis near enough to be drawn in single precision.</summary>
    public double Near(double position) => Math.Clamp(position, Min - (10 * (Max - Min)), Max + (10 * (Max - Min)));

    /// <summary>Minor ticks have no label.</summary>
    public IEnumerable<(double Position, string? Label)> Ticks(int mostLabels = MostLabels) =>
        (_logarithmic && Math.Floor(Max + 1e-9) > Math.Ceiling(Min - 1e-9) ? DecadeTicks(mostLabels) : LinearTicks(mostLabels))
        .Where(tick => Holds(tick.Position));

    private bool Holds(double position) => Share(position) is >= -1e-9 and <= 1 + 1e-9;

    private IEnumerable<(double Position, string? Label)> DecadeTicks(int mostLabels)
    {
        int stride = (int)((Max - Min) / mostLabels) + 1;
        for (int decade = (int)Math.Floor(Min); decade <= Max; decade++)
        {
            yield return (decade, decade % stride == 0 ? Superscripts.Raise($"10^{decade}") : null);
            for (int multiple = 2; multiple < 10 && stride == 1; multiple++)
                yield return (decade + Math.Log10(multiple), null);
        }
    }

    private IEnumerable<(double Position, string? Label)> LinearTicks(int mostLabels)
    {
        var (min, max) = _logarithmic ? (Math.Pow(10, Min), Math.Pow(10, Max)) : (Min, Max);
        double least = (max - min) / mostLabels, unit = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double step = unit * (least <= 2 * unit ? 2 : least <= 5 * unit ? 5 : 10);
        string format = $"F{Math.Max(0, (int)Math.Ceiling(-Math.Log10(step) - 1e-9))}";
        for (long index = (long)Math.Floor(min / step); index <= Math.Ceiling(max / step); index++)
        {
            string label = (index * step).ToString(format, CultureInfo.InvariantCulture);
            yield return (Position(index * step), label.Replace('-', '−'));
        }
    }
}
