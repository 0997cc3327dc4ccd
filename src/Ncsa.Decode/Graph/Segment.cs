using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Graph;

/// <summary>
/// The record of a slot. A slot of more than <see cref="MaxWidth"/> users is followed by continuation records, one for each
/// further run of users, so that any segment's unknown users fit one small mask.
/// </summary>
/// <remarks>
/// Internally a slot goes by the index of its first segment. Slots of 3, 40 and 0 users take five:
/// <code>
/// segment   0   1    2    3    4
/// users     3   15   15   10   0
/// slot      0   1    1    1    2
/// </code>
/// </remarks>
internal struct Segment
{
    /// <summary>Two masks of this width, and a flag for each, fill 32 bits.</summary>
    public const int MaxWidth = 15;

    /// <summary>The most users, and the most equations, in a slot.</summary>
    public const int MaxDegree = 8192;

    public const ushort ContinuationFlag = 0x8000;

    /// <summary>Where the segment's users start in the table's list.</summary>
    public int FirstEdge;

    /// <summary>The payload row of the slot's first equation. In a continuation, the index of the slot's first segment.</summary>
    public int FirstRow;

    /// <summary>
    /// For a narrow slot over GF(2), its equations as 16-bit masks. Otherwise a word offset into the coefficients.
    /// </summary>
    public uint Coefficients;

    /// <summary>The slot's users. In a continuation, those from here on, and <see cref="ContinuationFlag"/>.</summary>
    public ushort Degree;

    public ushort Equations;

    public readonly bool IsContinuation => Degree >= ContinuationFlag;

    /// <summary>The users in this segment.</summary>
    public readonly int Width => Math.Min(Degree & ~ContinuationFlag, MaxWidth);

    /// <summary>Whether the slot needs elimination. The others, the narrow ones, are solved by inspection.</summary>
    public readonly bool IsWide => NeedsElimination(Degree, Equations);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool NeedsElimination(int degree, int equations) =>
        degree > MaxWidth ? equations > 0 : equations > 2 && degree > 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CountFor(int degree) => degree <= MaxWidth ? 1 : (degree + MaxWidth - 1) / MaxWidth;
}
