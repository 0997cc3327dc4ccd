namespace Ncsa.Decode;

/// <summary>
/// The record of a slot. A slot of more than <see cref="Width"/> users is followed by continuation records, one for each
/// further run of users, so that a planner can hold any segment's unknown users in one small mask.
/// </summary>
internal struct Segment
{
    /// <summary>Two masks of this width, and a flag for each, fill 32 bits.</summary>
    public const int Width = 15;

    public const ushort ContinuationDegree = ushort.MaxValue;

    /// <summary>Where the segment's users start in the frame's list. They end where the next segment's start.</summary>
    public int FirstEdge;

    /// <summary>The payload row of the slot's first equation. In a continuation, the index of the slot's first segment.</summary>
    public int FirstRow;

    /// <summary>
    /// For a narrow slot over GF(2), its equations as 16-bit masks. Otherwise a word offset into the coefficients.
    /// </summary>
    public uint Coefficients;

    public ushort Degree;

    public ushort Equations;

    public readonly bool IsContinuation => Degree == ContinuationDegree;

    /// <summary>Whether the slot needs elimination. The others, the narrow ones, are solved by inspection.</summary>
    public readonly bool IsWide => Degree > Width ? Equations > 0 : Equations > 2 && Degree > 0;

    public static int CountFor(int degree) => Math.Max(1, (degree + Width - 1) / Width);
}
