using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// What batched belief propagation loses below the waterfall in frames of a given size, from the small sets of users that it
/// cannot resolve.
/// </summary>
/// <remarks>Frames have a fixed number of users. Instances are safe to share between threads.</remarks>
public sealed class ErrorFloor
{
    // The floor holds while the waterfall, with its deviations cut by a cautious factor, is at most this share of it.
    private const double LargestWaterfallShare = 0.25, Caution = 0.9;

    private readonly SlotResponse _response;
    private readonly DegreeDistribution _degrees;
    private readonly Waterfall _waterfall;
    private readonly int _slots;

    /// <summary>Analyses the response of a layer with a degree distribution, in frames of so many slots.</summary>
    /// <exception cref="ArgumentOutOfRangeException">A degree is above the number of slots.</exception>
    /// <exception cref="NotSupportedException">The layer has fading: see <see cref="SlotResponse.HasErrorFloor"/>.</exception>
    public ErrorFloor(SlotResponse response, DegreeDistribution degrees, int slots)
    {
        ArgumentNullException.ThrowIfNull(response);
        ArgumentNullException.ThrowIfNull(degrees);
        if (!response.HasErrorFloor)
        {
            throw new NotSupportedException($"The error floor of {response} cannot be predicted, nor designed for, since fading "
                + "can fail a user in any slot. Simulate frames of that size.");
        }

        Check.Require(
            slots >= degrees.MaxDegree, $"A user cannot send {degrees.MaxDegree} copies in fewer slots.", nameof(slots));
        (_response, _degrees, _slots, _waterfall) = (response, degrees, slots, new(response, degrees, slots));
    }

    /// <summary>The floor in frames of so many users: the share of them lost in small sets.</summary>
    public double LossRate(int users)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(users);
        Check.Lambda(users * _degrees.Mean / _slots, nameof(users));
        var sum = new FloorSum(_response, _degrees, users, _slots);
        return Math.Min(1, sum.AllDead + sum.InCores());
    }

    /// <summary>
    /// Whether the floor is most of the loss, by a rough estimate of the waterfall. Where it is not, only simulation can tell.
    /// </summary>
    public bool Holds(int users) => LargestWaterfallShare * LossRate(users) >= _waterfall.LossRate(users, Caution);
}
