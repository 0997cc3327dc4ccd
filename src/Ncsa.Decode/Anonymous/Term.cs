using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Anonymous;

/// <summary>One of the rows that a slot's sums are made of: a payload, or a packet known to be in the slot.</summary>
internal readonly struct Term
{
    private const uint PayloadFlag = 1u << 31;

    // The search loads terms as vectors, with marks in the even lanes and the flags at the top of the odd ones.
    private readonly ulong _bits;

    private Term(uint mark, uint row) => _bits = mark | ((ulong)row << 32);

    /// <summary>The row's first four bytes.</summary>
    public uint Mark => (uint)_bits;

    public int Row => (int)((uint)(_bits >> 32) & ~PayloadFlag);

    public bool IsPayload => (long)_bits < 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Term Payload(uint mark, int row) => new(mark, (uint)row | PayloadFlag);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Term Packet(uint mark, int row) => new(mark, (uint)row);
}
