using System.Buffers.Binary;
using System.Diagnostics;
using System.IO.Hashing;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Tags;

/// <summary>The tag's bytes and the draw of positions, for packets whose length is validated.</summary>
/// <remarks>
/// <code>
/// byte  0               4         6        7       8
///       | mark          | start   | copies | check | body ...        hash = XXH64(body, start + 65536 × copies)
///         (hash >> 48) × MarkFactor          hash >> 40
/// </code>
/// </remarks>
internal static class TagFormat
{
    public const int Bytes = 8;

    /// <summary>Undoes the factor of a mark: a true mark times this has only <see cref="MarkBits"/>.</summary>
    public const uint MarkInverse = 0x0E8B2F51;

    public const int MarkBits = 16;

    private const uint MarkFactor = 0x9E3779B1;

    public static bool IsMark(uint mark) => mark * MarkInverse < 1 << MarkBits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Mark(ReadOnlySpan<byte> packet) => BinaryPrimitives.ReadUInt32LittleEndian(packet);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ushort Start(ReadOnlySpan<byte> packet) => BinaryPrimitives.ReadUInt16LittleEndian(packet[4..]);

    public static int Copies(ReadOnlySpan<byte> packet) => packet[6];

    /// <summary>Writes the tag before the body, and returns the hash.</summary>
    public static ulong Write(Span<byte> packet, ushort start, byte copies)
    {
        uint seed = start + ((uint)copies << 16);
        ulong hash = XxHash64.HashToUInt64(packet[Bytes..], seed);
        BinaryPrimitives.WriteUInt64LittleEndian(packet, TagOf(hash, seed));
        return hash;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsRight(ReadOnlySpan<byte> packet, out ulong hash)
    {
        ulong tag = BinaryPrimitives.ReadUInt64LittleEndian(packet);
        uint seed = (uint)(tag >> 32) & 0xFF_FFFF;
        hash = 0;
        if (!IsMark((uint)tag) || Copies(packet) == 0)
            return false;
        hash = XxHash64.HashToUInt64(packet[Bytes..], seed);
        return tag == TagOf(hash, seed);
    }

    /// <summary>Fills <paramref name="drawn"/> with different positions, from SplitMix64 seeded with the hash.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Draw(ulong hash, int positions, Span<int> drawn)
    {
        Debug.Assert(drawn.Length <= positions, "The draw would never end.");

        // A bit for each position so far, modulo 64, spares most of them the search for a repeat.
        ulong seen = 0;
        for (int count = 0; count < drawn.Length;)
        {
            hash += 0x9E3779B97F4A7C15;
            ulong mixed = (hash ^ (hash >> 30)) * 0xBF58476D1CE4E5B9;
            mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
            int position = (int)((((mixed ^ (mixed >> 31)) >> 32) * (uint)positions) >> 32);
            int earlier = (seen & (1UL << position)) == 0 ? count : 0;
            while (earlier < count && drawn[earlier] != position)
                earlier++;
            if (earlier == count)
                drawn[count++] = position;
            seen |= 1UL << position;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong TagOf(ulong hash, uint seed) =>
        ((uint)(hash >> 48) * MarkFactor) | ((ulong)seed << 32) | (hash >> 40 << 56);
}
