using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Retries;

/// <summary>Follows which users of each slot are known, and so finds the slots that are worth another try.</summary>
/// <remarks>
/// Planning cannot tell: it sees only the users that equations mention, and a slot that gave nothing is the best one to retry.
/// A slot goes by its first segment here, and by its number to the radio.
/// </remarks>
internal sealed unsafe class SlotWatch(Arena arena, SlotTable slots)
{
    public const int None = -1;

    private const ushort Continued = ushort.MaxValue;

    private readonly NativeBuffer<Record> _records = new(arena);

    // A bit for each slot that has learnt a user since it was last listed, and the words that are not zero.
    private readonly NativeBuffer<ulong> _touched = new(arena);
    private readonly NativeList<int> _touchedWords = new(arena);
    private int _wordCount;

    /// <summary>The slots whose last user has become known, for whoever sets a list here and empties it.</summary>
    public NativeList<int>? Completed { get; init; }

    public void Reset()
    {
        _wordCount = _touchedWords.Count = 0;
        Completed?.Count = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(long segments)
    {
        for (_records.Reserve(segments); 64L * _wordCount < segments; _wordCount++)
            _touched.Reserve(_wordCount + 1L)[_wordCount] = 0;
    }

    /// <summary>Starts on the slots in a range of segments, with no user known. The first has the given number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Open(int first, int end, long number)
    {
        Reserve(end);
        number -= Bit(first < end && !slots.Segments[first].IsContinuation);
        for (int segment = first; segment < end; segment++)
        {
            Segment* slot = slots.Segments + segment;
            number += Bit(!slot->IsContinuation);
            _records.Pointer[segment] = new Record { Number = number, Unknown = slot->IsContinuation ? Continued : slot->Degree };
        }
    }

    /// <summary>Takes in that the users at some edges are known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Learn(ReadOnlySpan<uint> edges)
    {
        Record* records = _records.Pointer;
        ulong* touched = _touched.Pointer;
        int* nextWord = _touchedWords.Room(Math.Min(edges.Length, _wordCount));
        int* nextCompleted = Completed is null ? null : Completed.Room(edges.Length);
        foreach (uint edge in edges)
        {
            int segment = Edge.SegmentOf(edge);
            records[segment].Known |= (ushort)(1 << Edge.PositionOf(edge));
            if (records[segment].Unknown == Continued)
                segment = slots.StartOf(segment);
            int unknown = --records[segment].Unknown;
            ulong word = touched[*nextWord = segment >> 6];
            touched[segment >> 6] = word | (1UL << segment);
            nextWord += Bit(word == 0);
            if (nextCompleted is null)
                continue;
            *nextCompleted = segment;
            nextCompleted += Bit(unknown == 0);
        }

        _touchedWords.EndAt(nextWord);
        Completed?.EndAt(nextCompleted);
    }

    public long NumberOf(int segment) => At(segment)->Number;

    /// <summary>The users of a slot, of whom <see cref="None"/> has none.</summary>
    public int DegreeOf(int slot) => slot == None ? 0 : slots.Segments[slot].Degree;

    /// <summary>Where a slot's <see cref="JoinedBatch"/> is, or 0.</summary>
    public ref int BatchOf(int slot) => ref At(slot)->Batch;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsKnown(int slot, int position)
    {
        (uint further, uint bit) = Math.DivRem((uint)position, Segment.MaxWidth);
        return ((At(slot + (int)further)->Known >> (int)bit) & 1) != 0;
    }

    /// <summary>The slot with a number, or <see cref="None"/> if it was skipped or is no longer in the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Find(long number)
    {
        int low = 0, high = slots.SegmentCount - 1;
        if (high < 0)
            return None;

        // The first guess is right unless slots were skipped, or have several segments.
        int guess = (int)Math.Clamp(high - (NumberOf(slots.SegmentAfter(high)) - number), 0, high);
        for (; low <= high; guess = (low + high) >>> 1)
        {
            int segment = slots.SegmentAfter(guess);
            if (NumberOf(segment) == number)
                return slots.StartOf(segment);
            (low, high) = NumberOf(segment) < number ? (guess + 1, high) : (low, guess - 1);
        }

        return None;
    }

    /// <summary>
    /// Lists in order the slots in a range of numbers that have learnt a user and still lack one. Later ones keep their turn.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ListRetries(long oldest, long newest, ref EventList<long> retries)
    {
        retries.Reserve((64 * _wordCount) + 1);
        Span<int> words = _touchedWords.Span;
        if (words.Length > 1)
            words.Sort();
        _touchedWords.Count = 0;
        Span<long> numbers = retries.Append(retries.Capacity);
        int count = 0;
        foreach (int word in words)
        {
            ulong early = 0;
            for (ulong bits = _touched.Pointer[word]; bits != 0; bits &= bits - 1)
            {
                int bit = BitOperations.TrailingZeroCount(bits);
                Record* record = At((64 * word) + bit);
                long number = numbers[count] = record->Number;
                count += (int)(Bit(record->Unknown != 0) & Bit(number >= oldest) & Bit(number <= newest));
                early |= (ulong)Bit(number > newest) << bit;
            }

            if ((_touched.Pointer[word] = early) != 0)
                words[_touchedWords.Count++] = word;
        }

        // Segments are in the order of their slots except where a window's ring has wrapped.
        retries.Count = count;
        if (count > 1 && !IsOrdered(numbers[..count]))
            numbers[..count].Sort();
    }

    private static bool IsOrdered(ReadOnlySpan<long> numbers)
    {
        int i = 1;
        while (i < numbers.Length && numbers[i - 1] < numbers[i])
            i++;
        return i == numbers.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Record* At(int segment)
    {
        Debug.Assert((uint)segment < _records.Capacity);
        return _records.Pointer + segment;
    }

    private struct Record
    {
        public long Number;
        public int Batch;

        /// <summary>The positions in this segment whose users are known.</summary>
        public ushort Known;

        /// <summary>The unknown users of the whole slot, or <see cref="Continued"/> in its later segments.</summary>
        public ushort Unknown;
    }
}
