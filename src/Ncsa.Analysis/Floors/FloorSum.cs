using MathNet.Numerics;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>The error floor of one number of users in one number of slots.</summary>
/// <remarks>
/// A copy is <i>dead</i> if its slot would fail it whatever became of any few other users: the slot is overfull, say. A user is
/// lost if all its copies are dead, or if its living ones lie in a <see cref="Cores">core</see> whose every slot is deadlocked.
/// </remarks>
internal sealed class FloorSum
{
    // That more users than this have all their slots in common is too rare to matter.
    private const int MostTwins = 64;

    private readonly SlotResponse _response;
    private readonly DegreeDistribution _degrees;
    private readonly int _users, _slots;

    // The chance that a user is in a given slot, and that the neighbours outside a core leave one of its slots alive.
    private readonly double _presence, _survival;

    // The chance that a copy is dead, and the factor by which one dead copy changes it for another of the same user.
    private readonly double _dead, _logCorrelation;

    public FloorSum(SlotResponse response, DegreeDistribution degrees, int users, int slots)
    {
        (_response, _degrees, _users, _slots, _presence) = (response, degrees, users, slots, Math.Min(1, degrees.Mean / slots));
        var polynomials = new DegreePolynomials(degrees);
        Func<double, double> slotFails = response.FailureAt((users - 1) * _presence);
        double unknown = FixedPoint.Last(y => polynomials.OtherCopiesFail(slotFails(y)));
        _survival = unknown == 0 || slotFails(0) == 1 ? 1 : (1 - slotFails(unknown)) / (1 - slotFails(0));
        _dead = new BinomialWeights(users - 1, _presence).Average(others => response.FailureBeside(others, unknown));
        if (_dead <= 0 || users < 2 || slots < 2)
            return;

        // Two slots share a fixed number of users, so a full one says something of the other.
        double gain = new BinomialWeights(users - 2, _presence).Average(others =>
            response.FailureBeside(others + 1, unknown) - response.FailureBeside(others, unknown)) / _dead;
        double inBoth = degrees.Degrees.Sum(degree => degrees[degree] * degree * (degree - 1.0)) / slots / (slots - 1);
        _logCorrelation = (users - 1) * (inBoth - _presence * _presence) * gain * gain;
    }

    /// <summary>The share of users whose copies are all dead.</summary>
    public double AllDead => _degrees.Degrees.Sum(degree => _degrees[degree] * Dead(degree));

    /// <summary>The share of users lost in cores.</summary>
    public double InCores()
    {
        double[] deadlock = Table(Deadlock), placed = Table(Placed);
        double[] slotWeights = [.. Cores.All.SlotProfiles.Select(profile => Weight(_slots, profile, deadlock))];
        double[][] whole = Table(users => Table(slots => IsWhole(users, slots, placed, deadlock)));
        double lost = 0;
        foreach (var (copies, members) in Cores.All.Families)
        {
            double weight = copies.Length * Weight(_users, copies, placed), sum = 0;
            for (int index = 0; index < members.Length && weight > 0; index++)
            {
                var (profile, count) = members[index];
                sum += count * slotWeights[profile] * whole[copies.Length][Cores.All.SlotProfiles[profile].Length];
            }

            lost += weight * sum;
        }

        return (lost + LostAsTwins()) / _users;
    }

    private static T[] Table<T>(Func<int, T> function) => [.. Enumerable.Range(0, Profile.LargestPart + 1).Select(function)];

    /// <summary>The ordered choices of so many users or slots as a profile has parts, times each part's chance.</summary>
    private static double Weight(int available, int[] profile, double[] chances)
    {
        double weight = 1;
        for (int index = 0; index < profile.Length; index++)
            weight *= Math.Max(available - index, 0) * chances[profile[index]];
        return weight;
    }

    /// <summary>The chance that so many given copies of one user are all dead.</summary>
    private double Dead(int copies)
    {
        double chance = 1;
        for (int copy = 0; copy < copies && chance > 0; copy++)
            chance *= Math.Min(1, _dead * Math.Exp(copy * _logCorrelation));
        return chance;
    }

    /// <summary>The chance that a user has copies in so many given slots, and that its others are dead.</summary>
    private double Placed(int copies) => _degrees.Degrees.Where(degree => degree >= copies).Sum(degree =>
        Enumerable.Range(0, copies).Aggregate(_degrees[degree], (chance, copy) => chance * (degree - copy) / (_slots - copy))
        * Dead(degree - copies));

    /// <summary>The chance that a slot with so many users of a core deadlocks them.</summary>
    private double Deadlock(int members) => members < 2 || members > _users ? 0 : _survival
        * new BinomialWeights(_users - members, _presence).Average(others => _response.DeadlockAmong(members, members + others));

    /// <summary>The chance that no further user is caught in a core's slots, which would make it part of a larger core.</summary>
    private double IsWhole(int users, int slots, double[] placed, double[] deadlock)
    {
        int fewest = Array.FindIndex(deadlock, 0, deadlock.Length - 1, chance => chance > 0);
        double stays = fewest < 0 ? 1 : Math.Min(1, deadlock[fewest + 1] / deadlock[fewest]), caught = 0;
        for (int copies = 2; copies <= slots; copies++)
            caught += SpecialFunctions.Binomial(slots, copies) * placed[copies] * Math.Pow(stays, copies);
        return Math.Pow(Math.Max(0, 1 - caught), Math.Max(0, _users - users));
    }

    /// <summary>
    /// Twins, the fewest users that can deadlock with all their slots in common, add two things to the enumerated cores: those
    /// that have too many copies for it, and those in which some of the slots yield nothing to any of them.
    /// </summary>
    private double LostAsTwins()
    {
        int twins = Enumerable.Range(2, MostTwins - 1).FirstOrDefault(members => Deadlock(members) > 0);
        if (twins == 0)
            return 0;

        double deadlock = Deadlock(twins);
        double silent = new BinomialWeights(_users - twins, _presence).Average(others => _response.Silence(twins + others));
        return _degrees.Degrees.Where(degree => degree > 1).Sum(degree =>
        {
            double sets = Math.Exp(SpecialFunctions.BinomialLn(_users, twins) + twins * Math.Log(_degrees[degree])
                - (twins - 1) * SpecialFunctions.BinomialLn(_slots, degree));
            double counted = Math.Pow(silent, degree) + (degree * twins <= Cores.MostCopies ? Math.Pow(deadlock, degree) : 0);
            return twins * sets * Math.Max(0, Math.Pow(deadlock + silent, degree) - counted);
        });
    }
}
