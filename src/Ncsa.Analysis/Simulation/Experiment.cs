using System.Globalization;
using System.Text.Json.Serialization;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>The settings, besides the load, that can change from point to point.</summary>
[Flags]
internal enum Sweep
{
    None = 0,
    Slots = 1,
    Snr = 2,
    Erasure = 4,
}

/// <summary>
/// A <see cref="SimulationPlan"/> as result files record it. Results can be put together if they differ only in their points,
/// seeds and limits.
/// </summary>
/// <remarks>The names of a faded layer have the word SNR in place of the number, which each point has for itself.</remarks>
internal sealed record Experiment(
    string Phy,
    string PhyIdentity,
    long Field,
    long Polynomial,
    string Degrees,
    Arrivals Arrivals,
    Experiment.Point[] Points,
    DecoderKind[] Decoders,
    int? MaxIterations,
    ulong Seed,
    long MaxFrames,
    long? MaxFrameErrors,
    int ListedFailures,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Experiment.RunShape? Runs = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool Retries = false,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] Sweep Sweeps = Sweep.None)
{
    [JsonIgnore]
    public StopRule Limits => new(MaxFrames, MaxFrameErrors);

    /// <summary>The sweeps that were asked for, and those that the points show.</summary>
    [JsonIgnore]
    public Sweep Swept => Sweeps
        | (Varies(point => point.Slots) && (Runs is not null || Varies(point => point.Users)) ? Sweep.Slots : Sweep.None)
        | (Varies(point => point.Snr) ? Sweep.Snr : Sweep.None)
        | (Varies(point => point.Erasure) ? Sweep.Erasure : Sweep.None);

    /// <summary>The name of a layer as <see cref="Phy"/> has it.</summary>
    public static string WithoutSnr(string name, PhysicalLayer layer) =>
        layer.Snr is not null && name.Split(':') is [var kind, _, var threshold] ? $"{kind}:SNR:{threshold}" : name;

    /// <summary>The name of one point's layer.</summary>
    public string PhyAt(Point point) =>
        point.Snr is double snr ? Phy.Replace("SNR", Show(snr), StringComparison.Ordinal) : Phy;

    /// <summary>The same with the other's points too, which are sorted in if there are new ones.</summary>
    public Experiment WithPointsOf(Experiment other)
    {
        Experiment joined = this with { Points = [.. Points.Union(other.Points)], Sweeps = Sweeps | other.Sweeps };
        bool bySlots = joined.Swept.HasFlag(Sweep.Slots);
        return joined with
        {
            Points = other.Points.Except(Points).Any()
                ? [.. joined.Points.OrderBy(point => (bySlots ? point.Slots : 0, point.Snr, point.Erasure, point.Load))]
                : Points,
        };
    }

    public string? FindFault()
    {
        if (Points.Length == 0 || !Points.All(point => point is { Load: >= 0, Users: >= 0, Slots: > 0, Erasure: >= 0 and <= 1 }))
            return "Every point needs a load, users, slots, and an erasure chance from 0 to 1.";
        if (Decoders.Length == 0 || !Decoders.All(Enum.IsDefined) || Decoders.Distinct().Count() != Decoders.Length)
            return "A simulation needs one or more different decoders.";
        if (MaxIterations is not null && (MaxIterations < 0 || !Decoders.Any(SimulationPlan.TakesIterationCap)))
            return "An iteration cap must be 0 or more, and applies only to the peeling, batched and reference decoders.";
        if (ListedFailures < 0 || ListedFailures > SimulationPlan.ListedFailureLimit)
            return $"From 0 to {SimulationPlan.ListedFailureLimit} failing frames can be listed.";
        if (Runs is not null && (Runs.Span < 1 || Runs.Window < 1 || !Enum.IsDefined(Runs.FirstCopy)))
            return "The span and the window must be at least one slot long, and the first copy random or now.";
        if (Runs is not null && (Decoders is not [DecoderKind.Batched] || MaxIterations is not null))
            return "A window decodes by batched BP to its end, so it takes no other decoder and no iteration cap.";
        return Enum.IsDefined(Arrivals) ? Limits.FindFault() : "The arrivals must be fixed or Poisson.";
    }

    /// <summary>
    /// The first setting that keeps the other experiment's points from joining these, in words, or null if there is none. One
    /// that could be swept may differ only if it is, so that runs of two designs are not mistaken for one curve.
    /// </summary>
    public string? FindDifference(Experiment other)
    {
        Sweep unasked = WithPointsOf(other).Swept & ~(Swept | other.Swept);
        return Settings(unasked).Zip(other.Settings(unasked))
            .Where(pair => pair.First != pair.Second)
            .Select(pair => $"{pair.First.Name} is {pair.Second.Value}, not {pair.First.Value}")
            .FirstOrDefault();
    }

    /// <summary>Whether the points have several values of something.</summary>
    public bool Varies<T>(Func<Point, T> setting) => Points.DistinctBy(setting).Skip(1).Any();

    // The layer's name is left out, since its file may be at another path on another machine.
    private IEnumerable<(string Name, string Value)> Settings(Sweep fixedOnes)
    {
        yield return ("physical layer", PhyIdentity);
        yield return ("use of retries", Retries ? "on" : "off");
        yield return ("field", $"GF({Field})");
        yield return ("polynomial", $"0x{Polynomial:X}");
        yield return ("degree distribution", Degrees);
        yield return ("span", Show(Runs?.Span));
        yield return ("first copy", $"{Runs?.FirstCopy}".ToLowerInvariant());
        yield return ("window", Show(Runs?.Window));
        yield return ("number of users", $"{Arrivals}");
        yield return ("list of decoders", string.Join(',', Decoders).ToLowerInvariant());
        yield return ("iteration cap", Show(MaxIterations));
        yield return ("number of listed failures", $"{ListedFailures}");
        if (fixedOnes.HasFlag(Sweep.Slots))
            yield return ("size", Varies(point => point.Slots) ? $"{Points[0].Users} users" : $"{Points[0].Slots} slots");
        if (fixedOnes.HasFlag(Sweep.Snr))
            yield return ("SNR", $"{Show(Points[0].Snr)} dB");
        if (fixedOnes.HasFlag(Sweep.Erasure))
            yield return ("erasure chance", Show(Points[0].Erasure));
    }

    private static string Show(double? number) => number?.ToString(CultureInfo.InvariantCulture) ?? "none";

    internal sealed record Point(
        double Load,
        int Users,
        int Slots,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? Snr = null,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] double Erasure = 0);

    /// <summary>What frame-asynchronous traffic adds. A point's slots are then those in which users arrive.</summary>
    internal sealed record RunShape(int Span, FirstCopy FirstCopy, int Window);
}
