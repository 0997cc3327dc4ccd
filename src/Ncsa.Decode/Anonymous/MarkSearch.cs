using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Tags;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Anonymous;

/// <summary>Finds the sums of a slot's terms that have a true mark. A sum is a number with a bit for each of its terms.</summary>
/// <remarks>
/// Four vectors hold the marks of all sums of the first few terms: a block. Every other block is that one plus a sum of the later
/// terms, and in Gray code each such sum is one XOR from the one before. With eight lanes:
/// <code>
/// bit of a sum   ... 7 6 5 │ 4 3    │ 2 1 0
/// chooses the      block   │ vector │ lane
/// </code>
/// Whole vectors of terms are read, so there must be slack after the last. What lies there is masked out.
/// </remarks>
internal static unsafe class MarkSearch<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>How far past its last sum <see cref="Find"/> may write.</summary>
    public const int Overrun = 2;

    private static int LaneBits
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => BitOperations.TrailingZeroCount(TLanes.Count);
    }

    /// <summary>A bit for each payload among the first terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Payloads(Term* terms, int count)
    {
        uint payloads = 0;
        for (int first = 0; first < count; first += TLanes.Count)
        {
            uint* pairs = (uint*)(terms + first);
            payloads |= TLanes.Odds(TLanes.Load(pairs), TLanes.Load(pairs + TLanes.Count)).TopBits << first;
        }

        return payloads & ((1u << count) - 1);
    }

    /// <summary>
    /// Lists the sums of the first <paramref name="count"/> terms that have a true mark, one of the
    /// <paramref name="payloads"/>, and a term past the first <paramref name="searched"/>. It returns the end of the list.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint* Find(Term* terms, int searched, int count, uint payloads, uint* sums)
    {
        int blockBits = LaneBits + 2;
        TLanes first = InLanes(terms, 0) ^ InLanes(terms, 1) ^ InLanes(terms, 2) ^ InLanes(terms, 3);
        TLanes second = first ^ TLanes.Repeat(terms[LaneBits].Mark), pair = TLanes.Repeat(terms[LaneBits + 1].Mark);
        ulong withPayload = SumsWithAny(payloads), newInFirstBlock = SumsOfFirst(count) & ~SumsOfFirst(searched);

        // Counting down, the Gray code starts at the last term alone, and reaches the sums already searched at its very end.
        int top = (1 << count) >> blockBits, last = (1 << searched) >> blockBits, block = top - (int)Bit(top > 0);
        uint offset = terms[count - 1].Mark & (0 - Bit(block > 0));
        for (; ; block--)
        {
            uint later = (uint)(block ^ (block >> 1)) << blockBits;
            TLanes low = TLanes.Repeat(offset), high = low ^ pair;
            ulong found = Test(first ^ low) | (Test(second ^ low) << TLanes.Count)
                | (Test(first ^ high) << (2 * TLanes.Count)) | (Test(second ^ high) << (3 * TLanes.Count));
            found &= withPayload | (0 - (ulong)Bit((later & payloads) != 0));
            found &= newInFirstBlock | (0 - (ulong)Bit(block != 0));
            sums = List(found, later, sums);
            if (block == last)
                return sums;
            offset ^= terms[blockBits + BitOperations.TrailingZeroCount(block)].Mark;
        }
    }

    /// <summary>Whether more than one of the terms has a mark.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsRepeated(Term* terms, int count, uint mark)
    {
        int found = 0;
        for (int first = 0; first < count; first += TLanes.Count)
        {
            uint* pairs = (uint*)(terms + first);
            TLanes marks = TLanes.Evens(TLanes.Load(pairs), TLanes.Load(pairs + TLanes.Count));
            TLanes same = TLanes.Equal(marks, TLanes.Repeat(mark)) & Mask.First<TLanes>(count - first);
            found += BitOperations.PopCount(same.TopBits);
        }

        return found > 1;
    }

    // Two at a time, since a block seldom has more, and whether it has any cannot be predicted.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint* List(ulong found, uint later, uint* sums)
    {
        uint* end = sums + BitOperations.PopCount(found);
        do
        {
            sums[0] = later + (uint)BitOperations.TrailingZeroCount(found);
            found &= found - 1;
            sums[1] = later + (uint)BitOperations.TrailingZeroCount(found);
            found &= found - 1;
            sums += 2;
        }
        while (found != 0);
        return end;
    }

    // A term's mark in the lanes whose sums have it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes InLanes(Term* terms, int term)
    {
        if (term >= LaneBits)
            return default;
        TLanes bit = TLanes.Repeat(1u << term);
        return TLanes.Repeat(terms[term].Mark) & TLanes.Equal(TLanes.Indices & bit, bit);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Test(TLanes marks) =>
        TLanes.Equal((marks * TLanes.Repeat(TagFormat.MarkInverse)) >>> TagFormat.MarkBits, default).TopBits;

    // These two have a bit for each sum of the first six terms.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong SumsOfFirst(int terms) => ((1UL << (1 << terms)) - 1) | (0 - (ulong)Bit(terms >= 6));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong SumsWithAny(uint terms)
    {
        ReadOnlySpan<ulong> ofFirstThree =
        [
            0, 0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC, 0xEEEEEEEEEEEEEEEE,
            0xF0F0F0F0F0F0F0F0, 0xFAFAFAFAFAFAFAFA, 0xFCFCFCFCFCFCFCFC, 0xFEFEFEFEFEFEFEFE,
        ];
        ReadOnlySpan<ulong> ofNextThree =
        [
            0, 0xFF00FF00FF00FF00, 0xFFFF0000FFFF0000, 0xFFFFFF00FFFFFF00,
            0xFFFFFFFF00000000, 0xFFFFFFFFFF00FF00, 0xFFFFFFFFFFFF0000, 0xFFFFFFFFFFFFFF00,
        ];
        return ofFirstThree[(int)terms & 7] | ofNextThree[(int)(terms >> 3) & 7];
    }
}
