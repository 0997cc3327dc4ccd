using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// A distribution with a model of its loss against its users: the floor plus the waterfall, corrected by the latest simulation.
/// The floor is accurate and the waterfall has about the right shape, so one run, where losses are still common enough to
/// count, tells where they become as rare as the target.
/// </summary>
internal sealed class Candidate
{
    /// <summary>One user alone collides with nobody, which is no design.</summary>
    public const int FewestUsers = 2;

    // How far a simulation may move the waterfall, in square roots of the users.
    private const double LargestShift = 2;

    private readonly SlotResponse _response;
    private readonly FrameTarget _target;
    private readonly ErrorFloor _floor;
    private readonly Waterfall _waterfall;
    private readonly Dictionary<int, double> _floors = [];
    private (double Shift, double Scale) _correction = (0, 1);

    public Candidate(SlotResponse response, DegreeDistribution degrees, FrameTarget target)
    {
        (_response, Degrees, _target) = (response, degrees, target);
        (_floor, _waterfall) = (new(response, degrees, target.Slots), new(response, degrees, target.Slots));
    }

    public DegreeDistribution Degrees { get; }

    /// <summary>The most users at which the model meets the target, interpolated to break ties; 0 if there are none.</summary>
    public double Capacity { get; private set; }

    /// <summary>A similar distribution, whose model is taken to be off by as much.</summary>
    public Candidate Vary(DegreeDistribution degrees) => new(_response, degrees, _target) { _correction = _correction };

    public double Floor(int users) =>
        _floors.TryGetValue(users, out double floor) ? floor : _floors[users] = _floor.LossRate(users);

    /// <summary>Past the threshold the waterfall alone says no, which spares the floor's sum.</summary>
    public bool Carries(int users) => _correction.Scale * WaterfallAt(users, _correction.Shift) <= _target.LossRate
        && Loss(users) <= _target.LossRate;

    /// <summary>Finds <see cref="Capacity"/>, searching outwards from a guess.</summary>
    public Candidate Assess(int guess)
    {
        int users = LastTrue(Math.Max(guess, FewestUsers), Carries);
        if (users < FewestUsers)
        {
            Capacity = 0;
            return this;
        }

        double loss = Math.Max(Loss(users), double.Epsilon), room = Math.Log(_target.LossRate / loss);
        Capacity = users + (double.IsFinite(room) ? Math.Min(room / Math.Log(Loss(users + 1) / loss), 0.999) : 0);
        return this;
    }

    /// <summary>The fewest users, from the capacity up, at which the model loses at least so much.</summary>
    public int UsersLosing(double lossRate)
    {
        int capacity = Math.Max((int)Capacity, FewestUsers);
        return lossRate <= _target.LossRate ? capacity : LastTrue(capacity, users => Loss(users) < lossRate) + 1;
    }

    /// <summary>Makes the model pass through a measured loss: by moving the waterfall, and if that cannot, by a factor.</summary>
    public void Fit(int users, double lossRate)
    {
        double reach = Math.Min(LargestShift * Math.Sqrt(users), users - 1), excess = lossRate - Floor(users);
        double moved = Bisection.LastTrue(users - reach, users + reach, at => WaterfallAt(users, at - users) < excess, 1e-4);
        double shift = moved - users;
        double modelled = Floor(users) + WaterfallAt(users, shift);
        _correction = (shift, modelled > 0 ? lossRate / modelled : 1);
        Assess((int)Capacity);
    }

    /// <summary>The last count at which a condition holds, in growing steps from a guess and then by halving.</summary>
    private static int LastTrue(int guess, Func<int, bool> holds)
    {
        int low = guess, high = guess;
        for (int step = 1 + guess / 64; holds(high); step *= 2)
            (low, high) = (high, high + step);

        // Going down, no step is long: a layer file may fail at light loads too.
        for (int step = 1 + guess / 64; low >= FewestUsers && !holds(low); step = Math.Min(2 * step, 1 + low / 4))
            (low, high) = (Math.Max(low - step, FewestUsers - 1), low);

        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = holds(middle) ? (middle, high) : (low, middle);
        }

        return low;
    }

    // No correction can make up for a frame that has four users for each equation.
    private double Loss(int users) => users > 4 * _target.Slots * _response.Bound(users * Degrees.Mean / _target.Slots)
        ? 1
        : _correction.Scale * (Floor(users) + WaterfallAt(users, _correction.Shift));

    private double WaterfallAt(int users, double shift) => _waterfall.LossRate(Math.Max(users + shift, 1));
}
