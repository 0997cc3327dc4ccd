using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>What fresh frames said of a design.</summary>
public enum Verdict
{
    /// <summary>They lost no more than the target, and were enough to rule out twice the target.</summary>
    Confirmed,

    /// <summary>They were too few to show a loss as rare as the target. The design rests on prediction.</summary>
    Unmeasured,

    /// <summary>They lost more than the target.</summary>
    Missed,
}

/// <summary>A degree distribution and a load for frames of one size, with its loss on frames that the search never saw.</summary>
public sealed class FrameDesign
{
    internal FrameDesign(Traffic traffic, SimulationResult confirmation, double floor, Verdict verdict, bool wasCutShort) =>
        (Traffic, Confirmation, Floor, Verdict, WasCutShort) = (traffic, confirmation, floor, verdict, wasCutShort);

    /// <summary>The degrees, and the users that a frame carries.</summary>
    public Traffic Traffic { get; }

    /// <summary>The simulation of that traffic on fresh frames. It has one point.</summary>
    public SimulationResult Confirmation { get; }

    /// <summary>The predicted <see cref="ErrorFloor"/> of that traffic.</summary>
    public double Floor { get; }

    /// <summary>How the confirmation compares with the target.</summary>
    public Verdict Verdict { get; }

    /// <summary>Whether <see cref="FrameTarget.TimeLimit"/> ended some of the work, so that another run may differ.</summary>
    public bool WasCutShort { get; }
}
