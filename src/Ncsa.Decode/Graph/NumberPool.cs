using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Graph;

/// <summary>
/// Hands out numbers from 1 that come back in any order. It goes round them in turn, so numbers that are taken at about the same
/// time are close together, and so is whatever they index.
/// </summary>
internal sealed unsafe class NumberPool(Arena arena)
{
    private readonly NativeBuffer<ulong> _freeBits = new(arena);
    private int _word;
    private int _wordCount;
    private int _freeCount;

    /// <summary>All numbers that can be taken are below this.</summary>
    public int End => 64 * _wordCount;

    public void Reset()
    {
        *_freeBits.Reserve(1) = ~1UL;
        (_word, _wordCount, _freeCount) = (0, 1, 63);
    }

    /// <summary>Makes sure that <paramref name="more"/> can be taken, and a word after them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int more)
    {
        // With a quarter free, most numbers are back by the time their turn comes.
        while (_freeCount - more < 16 * _wordCount)
        {
            _freeBits.Reserve(_wordCount + 1L)[_wordCount] = ulong.MaxValue;
            (_wordCount, _freeCount) = (_wordCount + 1, _freeCount + 64);
        }
    }

    /// <summary>Makes room for a quarter more numbers, and returns how many that is in all.</summary>
    public int ReserveSpare()
    {
        _freeBits.Reserve(_wordCount + (_wordCount / 4) + 1L);
        return End + (End / 4);
    }

    /// <summary>Hands out the next word of free numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FreshNumbers TakeWord()
    {
        Debug.Assert(_freeCount > 0);
        ulong bits;
        do
            bits = _freeBits.Pointer[_word = _word + 1 < _wordCount ? _word + 1 : 0];
        while (bits == 0);
        _freeBits.Pointer[_word] = 0;
        _freeCount -= BitOperations.PopCount(bits);
        return new FreshNumbers(bits, 64 * _word);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Return(ReadOnlySpan<int> numbers)
    {
        foreach (int number in numbers)
        {
            Debug.Assert(number > 0 && number < End);
            _freeBits.Pointer[number >> 6] |= 1UL << number;
        }

        _freeCount += numbers.Length;
    }
}

/// <summary>Some free numbers, as bits above the first.</summary>
internal struct FreshNumbers(ulong bits, int first)
{
    public readonly int Count => BitOperations.PopCount(bits);

    public readonly bool IsEmpty => bits == 0;

    /// <summary>Takes a number if the one given is 0. It has no branch: nothing predicts which copies are first ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int InPlaceOfNone(int number)
    {
        Debug.Assert(!IsEmpty);
        long isNone = ((long)number - 1) >> 63;
        number |= (first + BitOperations.TrailingZeroCount(bits)) & (int)isNone;
        bits &= bits + (ulong)isNone;
        return number;
    }
}
