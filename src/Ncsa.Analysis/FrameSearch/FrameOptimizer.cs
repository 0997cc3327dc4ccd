using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// Finds the degree distribution that carries the highest load at a target loss, in frames of a given size, with the real decoder
/// in the loop. Unless a time limit cuts in, the result depends on the layer and the target alone.
/// </summary>
public sealed class FrameOptimizer
{
    private const double GreatestLoss = 0.5, LeastEffort = 1e-4, GreatestEffort = 1e6;

    private readonly SlotResponse _response;
    private readonly FrameTarget _target;

    /// <summary>Prepares to optimise for one physical layer.</summary>
    /// <exception cref="ArgumentOutOfRangeException">Part of the target is out of range. The message says which.</exception>
    /// <exception cref="NotSupportedException">The layer lists matrices that are too large to enumerate.</exception>
    public FrameOptimizer(PhysicalLayer layer, FrameTarget target)
    {
        ArgumentNullException.ThrowIfNull(target);
        Check.Require(
            target.Slots >= 1 && target.Slots <= FrameTarget.SlotLimit,
            $"The search takes frames of 1 to {FrameTarget.SlotLimit} slots. For larger ones, optimise the threshold.",
            nameof(target));
        Check.Require(
            target.LossRate is > 0 and <= GreatestLoss, "The target loss must be above 0 and at most 0.5.", nameof(target));
        Check.MaxDegree(target.MaxDegree, nameof(target));
        Check.MeanDegree(target.MeanDegree, nameof(target));
        Check.Require(
            target.Effort is >= LeastEffort and <= GreatestEffort, "The effort must be from 0.0001 to 1e6.", nameof(target));
        Check.Require(!(target.TimeLimit <= TimeSpan.Zero), "A time limit must be positive.", nameof(target));
        Check.Require(target.Threads >= 1, "At least one thread is needed.", nameof(target));
        (_response, _target) = (SlotResponse.Of(layer), target);
    }

    /// <summary>The best design found, or null if the predicted loss is above the target even for two users.</summary>
    /// <param name="progress">Receives a sentence after each stage, on the calling thread.</param>
    /// <param name="cancellation">Abandons the search.</param>
    public FrameDesign? FindBest(Action<string>? progress = null, CancellationToken cancellation = default) =>
        new FrameSearch(_response, _target, new(_response, _target, cancellation), progress ?? (_ => { })).Run();
}
