using System.CommandLine;
using Ncsa.Analysis;
using Ncsa.Model;

namespace Ncsa.Cli;

/// <summary><c>--sweep NAME=VALUES</c>, once for each setting.</summary>
internal sealed class SweepOption
{
    public Option<string[]> Option { get; } = new("--sweep")
    {
        HelpName = "NAME=VALUES",
        Description = "Run each load at several values of slots, snr or erasure, such as snr=0:5:30. Repeat it for a grid.",
        Arity = ArgumentArity.OneOrMore,
    };

    public SweepGrid Get(ParseResult arguments)
    {
        SweepGrid grid = new();
        foreach (string text in arguments.GetValue(Option) ?? [])
        {
            try
            {
                grid = Add(grid, text);
            }
            catch (FormatException error)
            {
                throw new UsageException($"{Option.Name}: {error.Message}", error);
            }
        }

        return grid;
    }

    private static SweepGrid Add(SweepGrid grid, string text)
    {
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [var name, var values])
            throw new FormatException($"'{text}' is not of the form NAME=VALUES, such as snr=0:5:30.");

        // These values are mostly whole, so 5,15 is a list and never a decimal comma.
        decimal[] Read(decimal min, decimal max) => Values.Sweep(values.Replace(',', ' '), max, min);
        SweepGrid more = name.ToLowerInvariant() switch
        {
            "slots" => grid with { Slots = [.. Read(1, AsynchronousTraffic.MaxSlots).Select(Count)] },
            "snr" => grid with { Snrs = [.. Read(int.MinValue, int.MaxValue).Select(decimal.ToDouble)] },
            "erasure" => grid with { Erasures = [.. Read(0, 1).Select(decimal.ToDouble)] },
            "load" => throw new FormatException("Loads have an option of their own, such as --load 0.5:0.1:1."),
            _ => throw new FormatException($"'{name}' is not one of slots, snr, erasure."),
        };
        return more.Settings != grid.Settings ? more : throw new FormatException($"'{name}' is given more than once.");
    }

    private static long Count(decimal value) =>
        decimal.IsInteger(value) ? (long)value : throw new FormatException($"'{value}' is not a whole number of slots.");
}

/// <summary>The values of each swept setting, which take the place of the one that its own option gives.</summary>
internal sealed record SweepGrid(long[]? Slots = null, double[]? Snrs = null, double[]? Erasures = null)
{
    public Sweep Settings => (Slots is null ? Sweep.None : Sweep.Slots) | (Snrs is null ? Sweep.None : Sweep.Snr)
        | (Erasures is null ? Sweep.None : Sweep.Erasure);

    public Traffic[] Over(Traffic[] points) =>
        Over(points, point => (point.PhysicalLayer, point.Slots), (point, layer) => point.With(layer));

    public AsynchronousTraffic[] Over(AsynchronousTraffic[] points) =>
        Over(points, point => (point.PhysicalLayer, point.Slots), (point, layer) => point.With(layer));

    /// <summary>Each point through each layer, in the order of slots, SNR, erasure and load.</summary>
    private T[] Over<T>(T[] points, Func<T, (PhysicalLayer Layer, long Slots)> read, Func<T, PhysicalLayer, T> through)
    {
        if ((double)points.Length * (Snrs?.Length ?? 1) * (Erasures?.Length ?? 1) > Values.MaxSweepLength)
            throw new UsageException($"--sweep: with the loads, that makes more than {Values.MaxSweepLength} points.");
        if (points is [])
            return [];

        PhysicalLayer given = read(points[0]).Layer;
        PhysicalLayer[] layers = [.. (Snrs?.Select(given.WithSnr) ?? [given])
            .SelectMany(layer => Erasures?.Select(layer.WithErasure) ?? [layer])];
        return [.. points.GroupBy(point => Slots is null ? 0 : read(point).Slots)
            .SelectMany(loads => layers.SelectMany(_ => loads, (layer, point) => through(point, layer)))];
    }
}
