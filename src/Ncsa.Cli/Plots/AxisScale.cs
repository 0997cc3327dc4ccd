using System.Globalization;

namespace Ncsa.Cli;

/// <summary>An axis fitted to its data: its range and ticks, in plotted coordinates (decades, if it is logarithmic).</summary>
internal sealed class AxisScale
{
    private readonly bool _logarithmic;
    private readonly int _mostLabels;

    public AxisScale(PlotAxis axis, IEnumerable<double> values, int mostLabels = 11)
    {
        (_logarithmic, _mostLabels) = (axis.Logarithmic, mostLabels);
        double[] positions = [.. values.Select(Position).Where(double.IsFinite).DefaultIfEmpty(0)];
        double low = axis.Min is double min ? Position(min) : positions.Min();
        double high = axis.Max is double max ? Position(max) : positions.Max();
        bool flat = high - low <= 1e-9 * Math.Abs(high);
        double margin = Math.Max(0.04 * (high - low), _logarithmic || flat ? 0.2 : 0);
        Min = axis.Min is null ? Math.Min(low, high) - margin : low;
        Max = axis.Max is null ? Math.Max(low, high) + margin : high;

        // An axis needs two labelled ticks.
        if (_logarithmic && Math.Floor(Max) - Math.Ceiling(Min) < 1)
            (Min, Max) = (axis.Min is null ? Math.Floor(Min) : Min, axis.Max is null ? Math.Ceiling(Max) : Max);
    }

    public double Min { get; }

    public double Max { get; }

    /// <summary>Where a value is drawn. It is not finite for a value that the axis cannot show.</summary>
    public double Position(double value) => _logarithmic ? Math.Log10(value) : value;

    /// <summary>Minor ticks have no label.</summary>
    public IEnumerable<(double Position, string? Label)> Ticks() => (_logarithmic ? DecadeTicks() : LinearTicks())
        .Where(tick => tick.Position >= Min - 1e-9 * (Max - Min) && tick.Position <= Max + 1e-9 * (Max - Min));

    private IEnumerable<(double Position, string? Label)> DecadeTicks()
    {
        int stride = (int)((Max - Min) / _mostLabels) + 1;
        for (int decade = (int)Math.Floor(Min); decade <= Max; decade++)
        {
            yield return (decade, decade % stride == 0 ? Superscripts.Raise($"10^{decade}") : null);
            for (int multiple = 2; multiple < 10 && stride == 1; multiple++)
                yield return (decade + Math.Log10(multiple), null);
        }
    }

    private IEnumerable<(double Position, string? Label)> LinearTicks()
    {
        double least = (Max - Min) / _mostLabels, unit = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double step = unit * (least <= 2 * unit ? 2 : least <= 5 * unit ? 5 : 10);
        string format = $"F{Math.Max(0, (int)Math.Ceiling(-Math.Log10(step) - 1e-9))}";
        for (long index = (long)Math.Floor(Min / step); index <= Math.Ceiling(Max / step); index++)
            yield return (index * step, (index * step).ToString(format, CultureInfo.InvariantCulture));
    }
}
