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
    private ulong _current;
    private int _word;
    private int _wordCount;
    private int _freeCount;

    /// <summary>All numbers that can be taken are below this.</summary>
    public int End => 64 * _wordCount;

    public void Reset()
    {
        *_freeBits.Reserve(1) = 0;
        (_current, _word, _wordCount, _freeCount) = (~1UL, 0, 1, 63);
    }

    /// <summary>Makes sure that <paramref name="more"/> can be taken.</summary>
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Take()
    {
        Debug.Assert(_freeCount > 0);
        while (_current == 0)
        {
            _word = _word + 1 < _wordCount ? _word + 1 : 0;
            _current = _freeBits.Pointer[_word];
            _freeBits.Pointer[_word] = 0;
        }

        int number = (64 * _word) + BitOperations.TrailingZeroCount(_current);
        _current &= _current - 1;
        _freeCount--;
        return number;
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
