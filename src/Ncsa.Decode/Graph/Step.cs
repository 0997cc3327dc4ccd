namespace Ncsa.Decode.Graph;

/// <summary>
/// One step of a plan: a user's packet follows from a combination of one slot's equations and packets known earlier.
/// Its terms are not stored, since they can be derived from the slot.
/// </summary>
/// <param name="User">Who is recovered.</param>
/// <param name="Source">The segment and the combination, packed like an <see cref="Edge"/>.</param>
internal readonly record struct Step(int User, uint Source)
{
    public int Segment => Edge.SegmentOf(Source);

    /// <summary>Four bits with which the slot's rule tells itself which combination it chose.</summary>
    public int Combination => Edge.PositionOf(Source);
}
