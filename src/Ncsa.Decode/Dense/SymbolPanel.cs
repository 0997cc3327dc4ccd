using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;

namespace Ncsa.Decode.Dense;

/// <summary>A panel over any field but GF(2). Each row is cleared by one fused combination of the pivot rows.</summary>
[SkipLocalsInit]
internal sealed unsafe class SymbolPanel(WorkerTeam? team) : Panel(team)
{
    // Half a line of byte symbols: wider panels save no more memory traffic, and their pivot rows crowd the cache.
    private const int PanelBytes = 32;

    // This much of every pivot row stays in the level 1 or 2 cache while all the other rows go by.
    private const int StripBytes = 4096;

    private GaloisField _field = null!;

    public override void Attach(GaloisField field, Kernel kernel, RowBlock matrix)
    {
        _field = field;
        Width = PanelBytes / field.SymbolBytes;
        base.Attach(field, kernel, matrix);
    }

    public override bool TryAddPivot(int row)
    {
        if (IsZero(row))
            return false;

        byte** sources = stackalloc byte*[PanelBytes + 1];
        uint* factors = stackalloc uint[PanelBytes + 1];
        byte* reduced = stackalloc byte[PanelBytes];
        RowBlock block = Trailing;
        Engine.Combine(reduced, sources, factors, ListTerms(row, Entries, sources, factors), PanelBytes);
        int firstByte = new ReadOnlySpan<byte>(reduced, PanelBytes).IndexOfAnyExcept((byte)0);
        if (firstByte < 0)
            return false;

        int column = firstByte / _field.SymbolBytes;
        uint scale = _field.InverseUnchecked(Packing.Get(reduced, column));
        int count = ListTerms(row, block, sources, factors);
        for (int i = 0; i < count; i++)
            factors[i] = _field.MultiplyUnchecked(factors[i], scale);
        Engine.Combine(block[row], sources, factors, count, block.Length);
        RowOperations += count;

        for (ulong rest = Pivots; rest != 0; rest &= rest - 1)
        {
            int other = PivotRow(BitOperations.TrailingZeroCount(rest));
            uint entry = Packing.Get(Entries[other], column);
            if (entry == 0)
                continue;
            Engine.MultiplyAdd(block[other], block[row], _field.NegateUnchecked(entry), block.Length);
            RowOperations++;
        }
        SetPivot(column, row);
        return true;
    }

    protected override long Eliminate(ReadOnlySpan<int> rows, RowBlock block, int thread)
    {
        long rowOperations = 0;
        byte** sources = stackalloc byte*[PanelBytes + 1];
        uint* factors = stackalloc uint[PanelBytes + 1];

        // From right to left, because the first strip may hold the entries themselves.
        for (nuint end = block.Length, start; end > 0; end = start)
        {
            start = (end - 1) / StripBytes * StripBytes;
            RowBlock strip = block.Slice(start, end - start);
            foreach (int row in rows)
            {
                int count = IsZero(row) ? 1 : ListTerms(row, strip, sources, factors);
                if (count > 1)
                    Engine.Combine(strip[row], sources, factors, count, strip.Length);
                if (start == 0)
                    rowOperations += count - 1;
            }
        }

        return rowOperations;
    }

    private bool IsZero(int row)
    {
        ulong* words = (ulong*)Entries[row];
        return (words[0] | words[1] | words[2] | words[3]) == 0;
    }

    /// <summary>Lists the row itself, then each pivot row with the factor that cancels the row's entry in its column.</summary>
    private int ListTerms(int row, RowBlock block, byte** sources, uint* factors)
    {
        byte* entries = Entries[row];
        sources[0] = block[row];
        factors[0] = 1;
        int count = 1;
        for (ulong rest = Pivots; rest != 0; rest &= rest - 1)
        {
            int column = BitOperations.TrailingZeroCount(rest);
            uint entry = Packing.Get(entries, column);
            sources[count] = block[PivotRow(column)];
            factors[count] = _field.NegateUnchecked(entry);
            count += entry != 0 ? 1 : 0;
        }
        return count;
    }
}
