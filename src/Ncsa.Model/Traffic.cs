using System.Globalization;
using Ncsa.Decode;

namespace Ncsa.Model;

/// <summary>How many users send in a frame.</summary>
public enum Arrivals
{
    /// <summary>Exactly <see cref="Traffic.Users"/>.</summary>
    Fixed,

    /// <summary>A Poisson number whose mean is <see cref="Traffic.Users"/>.</summary>
    Poisson,
}

/// <summary>Everything that fixes the statistics of a frame: K users send copies in n slots, through a physical layer.</summary>
public sealed class Traffic
{
    /// <summary>Describes frames of <paramref name="users"/> users in <paramref name="slots"/> slots.</summary>
    /// <exception cref="TrafficException">A count is out of range, or a degree is above the number of slots.</exception>
    public Traffic(
        PhysicalLayer physicalLayer, DegreeDistribution degrees, int users, int slots, Arrivals arrivals = Arrivals.Fixed)
    {
        ArgumentNullException.ThrowIfNull(physicalLayer);
        ArgumentNullException.ThrowIfNull(degrees);
        if (!Enum.IsDefined(arrivals))
            throw new ArgumentOutOfRangeException(nameof(arrivals));
        (PhysicalLayer, Degrees, Arrivals) = (physicalLayer, degrees, arrivals);
        Users = InRange(users, Limits.MaxUsers, "users", least: 0);
        Slots = InRange(slots, Limits.MaxSlots, "slots");
        InRange(MostUsers, Limits.MaxUsers, "users", least: 0);
        Load = (double)users / slots;

        if (degrees.MaxDegree > slots)
        {
            throw new TrafficException(
                $"A user cannot send {degrees.MaxDegree} copies in a frame of {slots} {(slots == 1 ? "slot" : "slots")}.");
        }

        InRange(Math.Ceiling(users * degrees.Mean), Limits.MaxTransmissions, "copies of packets", least: 0);
        InRange(Math.Ceiling(Load * degrees.Mean), Limits.MaxSlotUsers, "users in its average slot", least: 0);
    }

    /// <summary>What the receiver gets from each slot.</summary>
    public PhysicalLayer PhysicalLayer { get; }

    /// <summary>How many copies a user sends.</summary>
    public DegreeDistribution Degrees { get; }

    /// <summary>K: the users in a frame, or their mean.</summary>
    public int Users { get; }

    /// <summary>n: the slots in a frame.</summary>
    public int Slots { get; }

    /// <summary>Whether the number of users is fixed or random.</summary>
    public Arrivals Arrivals { get; }

    /// <summary>
    /// R, in users per slot: the load that was asked for, which K/n is a little below if K/R is no whole number.
    /// </summary>
    public double Load { get; private init; }

    /// <summary>The most users that a frame can have.</summary>
    internal int MostUsers => Arrivals == Arrivals.Poisson ? Users + DiscreteSampler.PoissonReach(Users) : Users;

    /// <summary>Describes frames of K users at load R, in n = ⌈K/R⌉ slots.</summary>
    /// <exception cref="TrafficException">
    /// A count or the load is out of range, or a degree is above the number of slots.
    /// </exception>
    public static Traffic FromUsers(
        PhysicalLayer physicalLayer, DegreeDistribution degrees, int users, double load, Arrivals arrivals = Arrivals.Fixed)
    {
        double slots = Math.Ceiling(Snap(InRange(users, Limits.MaxUsers, "users") / Positive(load)));
        return new(physicalLayer, degrees, users, InRange(slots, Limits.MaxSlots, "slots"), arrivals) { Load = load };
    }

    /// <summary>Describes frames of n slots at load R, with K = ⌊nR⌋ users.</summary>
    /// <exception cref="TrafficException">
    /// A count or the load is out of range, or a degree is above the number of slots.
    /// </exception>
    public static Traffic FromSlots(
        PhysicalLayer physicalLayer, DegreeDistribution degrees, int slots, double load, Arrivals arrivals = Arrivals.Fixed)
    {
        int users = UsersAt(slots, load);
        InRange(users, Limits.MaxUsers, "users", least: load == 0 ? 0 : 1);
        return new(physicalLayer, degrees, users, slots, arrivals) { Load = load };
    }

    /// <summary>K = ⌊nR⌋, where a product that only rounding keeps from a whole number counts as that number.</summary>
    /// <exception cref="TrafficException">The slots, the load or the result is out of range.</exception>
    public static int UsersAt(int slots, double load)
    {
        double users = Math.Floor(Snap(InRange(slots, Limits.MaxSlots, "slots") * (load == 0 ? 0 : Positive(load))));
        return InRange(users, Limits.MaxUsers, "users", least: 0);
    }

    /// <summary>The same traffic through another layer.</summary>
    public Traffic With(PhysicalLayer physicalLayer) => new(physicalLayer, Degrees, Users, Slots, Arrivals) { Load = Load };

    // 21 / 0.7 is 30.000000000000004 in floating point, and must not become 31 slots.
    private static double Snap(double value) => Math.Abs(value - Math.Round(value)) <= 1e-14 * value ? Math.Round(value) : value;

    private static double Positive(double load) => load is > 0 and < double.PositiveInfinity
        ? load
        : throw new TrafficException(string.Create(CultureInfo.InvariantCulture, $"The load must be positive, not {load}."));

    private static int InRange(double count, int limit, string what, int least = 1) => count >= least && count <= limit
        ? (int)count
        : throw new TrafficException(string.Create(CultureInfo.InvariantCulture,
            $"A frame would have {count:G15} {what}; it can have from 1 to {limit}."));
}
