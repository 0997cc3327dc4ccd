using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode;

/// <summary>
/// One thread's scratch for a block of slots: those that are ready, and the steps that they offer, as parallel arrays.
/// </summary>
internal readonly unsafe struct ReadyBlock(uint* scratch)
{
    /// <summary>The segments in a block: few enough that the records of the ready ones stay in cache between passes.</summary>
    public const int Size = 4096;

    public const int Words = 6 * Room;

    // A block also takes in the start of a wide slot that it would otherwise cut.
    private const int Room = Size + 592;

    public uint* Segments => scratch;

    public uint* States => scratch + Room;

    /// <summary>For each offer, its <see cref="Step.Source"/>.</summary>
    public uint* Sources => scratch + (2 * Room);

    /// <summary>For each offer, the bit of the solved user's position in its segment.</summary>
    public uint* SolvedBits => scratch + (4 * Room);

    /// <summary>
    /// Adds an offer if a combination leaves exactly one of the <paramref name="unknown"/> users, and returns their number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int OfferIfSingle(int offers, uint unknown, int segment, int combination)
    {
        Sources[offers] = Edge.At(segment, combination);
        SolvedBits[offers] = unknown;
        return offers + (int)Bit(BitOperations.PopCount(unknown) == 1);
    }
}
