namespace Ncsa.Decode;

/// <summary>
/// One step of a plan: a user's packet follows from a combination of one slot's equations and packets known earlier.
/// Its terms are not stored, since replay can derive them from the frame.
/// </summary>
internal struct Step(int user, int segment, int combination)
{
    /// <summary>The user. A slot rule leaves the position in the segment here, and the planner looks the user up.</summary>
    public int User = user;

    private readonly uint _source = Edge.At(segment, combination);

    public readonly int Segment => Edge.SegmentOf(_source);

    /// <summary>Four bits with which the slot's rule tells itself which combination it chose.</summary>
    public readonly int Combination => Edge.PositionOf(_source);
}
