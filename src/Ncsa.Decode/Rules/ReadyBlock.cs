using Ncsa.Decode.Graph;

namespace Ncsa.Decode.Rules;

/// <summary>
/// One thread's scratch for a block of slots: those that are ready, and the steps that they offer, as parallel arrays.
/// </summary>
internal readonly unsafe struct ReadyBlock(uint* scratch)
{
    /// <summary>The segments in a block: few enough that the records of the ready ones stay in cache between passes.</summary>
    public const int Size = 4096;

    public const int Words = 6 * Room;

    /// <summary>
    /// A block also takes in the start of a wide slot that it would otherwise cut, and vectors write past its end.
    /// </summary>
    public const int Room = Size + (Segment.MaxDegree / Segment.MaxWidth) + 46;

    public uint* Segments => scratch;

    /// <summary>Their states, or zero for a wide slot.</summary>
    public uint* States => scratch + Room;

    /// <summary>For each offer, its <see cref="Step.Source"/>.</summary>
    public uint* Sources => scratch + (2 * Room);

    /// <summary>For each offer, the bit of the solved user's position in its segment.</summary>
    public uint* SolvedBits => scratch + (4 * Room);
}
