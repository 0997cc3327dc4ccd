using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Inactivation;

/// <summary>
/// Some rows of a tall matrix that likely span it, so that the others need not be eliminated. Rows are whole 8-byte words.
/// </summary>
internal sealed unsafe class RowSample(Arena arena)
{
    private const int SpareRows = 64;

    private readonly NativeList<int> _taken = new(arena), _passed = new(arena);

    // For each word, the bits that at least one, two and three rows of the sample have set.
    private readonly NativeBuffer<(ulong Once, ulong Twice, ulong Thrice)> _seen = new(arena);
    private Rows _matrix;

    public ReadOnlySpan<int> Rows => _taken.Span;

    /// <summary>Whether the rows that were passed over are all zero.</summary>
    public bool IsWhole => _passed.Count == 0;

    /// <summary>Takes a quarter more rows than there are columns, then those with a column that few of them have.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(Rows matrix, int rowCount, int columns)
    {
        Debug.Assert(matrix.Stride % sizeof(ulong) == 0);
        (_matrix, _taken.Count, _passed.Count) = (matrix, 0, 0);
        Span<(ulong Once, ulong Twice, ulong Thrice)> seen = _seen.AsSpan((int)matrix.Stride / sizeof(ulong));
        seen.Clear();
        for (int row = 0; row < rowCount; row++)
        {
            ReadOnlySpan<ulong> words = Words(row);
            (ulong any, ulong rare) = (0, 0);
            for (int i = 0; i < words.Length; i++)
                (any, rare) = (any | words[i], rare | (words[i] & ~seen[i].Thrice));
            if (any == 0)
                continue;
            if (rare == 0 && _taken.Count >= columns + (columns / 4) + SpareRows)
            {
                _passed.Add(row);
                continue;
            }

            _taken.Add(row);
            for (int i = 0; i < words.Length; i++)
            {
                (ulong once, ulong twice, ulong thrice) = seen[i];
                seen[i] = (once | words[i], twice | (once & words[i]), thrice | (twice & words[i]));
            }
        }
    }

    /// <summary>Takes the other rows that share a bit with a mask, and returns whether there were any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TakeThoseMeeting(ReadOnlySpan<ulong> mask)
    {
        int before = _taken.Count;
        foreach (int row in _passed.Span)
        {
            ReadOnlySpan<ulong> words = Words(row);
            ulong shared = 0;
            for (int i = 0; i < words.Length; i++)
                shared |= words[i] & mask[i];
            if (shared != 0)
                _taken.Add(row);
        }

        return _taken.Count > before;
    }

    private ReadOnlySpan<ulong> Words(int row) => new(_matrix[row], (int)_matrix.Stride / sizeof(ulong));
}
