using Ncsa.Decode.Graph;

namespace Ncsa.Decode.Intake;

/// <summary>
/// Slots that passed their checks and were written beyond a store's end. They count once its owner commits them, and are
/// forgotten otherwise. Users that are ids are left for the owner to number.
/// </summary>
internal struct StagedSlots
{
    public Place Place;
    public Extent Extent;
}
