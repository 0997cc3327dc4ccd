using System.Globalization;
using Ncsa.Decode;

namespace Ncsa.Model;

/// <summary>Where a user of <see cref="AsynchronousTraffic"/> sends its first copy.</summary>
public enum FirstCopy
{
    /// <summary>Anywhere in its span, like the others.</summary>
    Random,

    /// <summary>In the slot of its arrival.</summary>
    Now,
}

/// <summary>
/// Traffic without frames. A Poisson number of users arrives in each of T slots, and each sends its copies, uniformly and without
/// repeats, in the N slots from its arrival on. A run starts from silence and lasts T + N − 1 slots.
/// </summary>
public sealed class AsynchronousTraffic
{
    /// <summary>Describes runs in which users arrive for <paramref name="slots"/> slots.</summary>
    /// <exception cref="TrafficException">A count or the load is out of range, or a degree is above the span.</exception>
    public AsynchronousTraffic(
        PhysicalLayer physicalLayer, DegreeDistribution degrees, double load, long slots, int span,
        FirstCopy firstCopy = FirstCopy.Random)
    {
        ArgumentNullException.ThrowIfNull(physicalLayer);
        ArgumentNullException.ThrowIfNull(degrees);
        if (!Enum.IsDefined(firstCopy))
            throw new ArgumentOutOfRangeException(nameof(firstCopy));
        (PhysicalLayer, Degrees, Load, Slots, Span, FirstCopy) = (physicalLayer, degrees, load, slots, span, firstCopy);

        Require(load >= 0, $"The load must be positive or 0, not {load}.");
        Require(slots >= 1 && slots <= MaxSlots, $"Users can arrive in from 1 to {MaxSlots} slots of a run, not {slots}.");
        Require(span >= 1 && span <= MaxSpan, $"A span can have from 1 to {MaxSpan} slots, not {span}.");
        Require(degrees.MaxDegree <= span, $"A user cannot send {degrees.MaxDegree} copies within a span of {span}.");
        Require(
            load * degrees.Mean <= Limits.MaxSlotUsers,
            $"The average slot would have {load * degrees.Mean:G6} users; the limit is {Limits.MaxSlotUsers}.");
        Require(
            load * degrees.Mean * span <= MostCopiesInSpan,
            $"A span would hold {load * degrees.Mean * span:F0} copies of packets; the limit is {MostCopiesInSpan}.");
    }

    /// <summary>The largest <see cref="Slots"/>: 10^14.</summary>
    public static long MaxSlots => 100_000_000_000_000;

    /// <summary>The largest <see cref="Span"/>: ten million.</summary>
    public static int MaxSpan => 10_000_000;

    /// <summary>What the receiver gets from each slot.</summary>
    public PhysicalLayer PhysicalLayer { get; }

    /// <summary>How many copies a user sends.</summary>
    public DegreeDistribution Degrees { get; }

    /// <summary>R: the mean number of users that arrive in a slot.</summary>
    public double Load { get; }

    /// <summary>T: the slots in which users arrive.</summary>
    public long Slots { get; }

    /// <summary>N: the slots, from its arrival on, among which a user sends.</summary>
    public int Span { get; }

    /// <summary>Where a user sends its first copy.</summary>
    public FirstCopy FirstCopy { get; }

    internal int UsualWindow => 5 * Span;

    private static int MostCopiesInSpan => 1 << 27;

    /// <summary>The same traffic through another layer.</summary>
    public AsynchronousTraffic With(PhysicalLayer physicalLayer) => new(physicalLayer, Degrees, Load, Slots, Span, FirstCopy);

    /// <summary>The window to decode through: five spans unless another is asked for, and never longer than a run.</summary>
    public int Window(int? asked) => (int)Math.Min(asked ?? UsualWindow, Slots + Span - 1);

    /// <summary>The most users that arrive in so many slots, but for a chance below 2^-64.</summary>
    internal long MostArrivals(long slots)
    {
        double mean = Load * Math.Min(slots, Slots);
        return (long)(mean + (10 * Math.Sqrt(mean))) + 20;
    }

    private static void Require(bool holds, FormattableString fault)
    {
        if (!holds)
            throw new TrafficException(fault.ToString(CultureInfo.InvariantCulture));
    }
}
