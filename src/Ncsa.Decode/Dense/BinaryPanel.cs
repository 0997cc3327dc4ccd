using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;
using Ncsa.Kernels.Products;

namespace Ncsa.Decode.Dense;

/// <summary>A panel over GF(2): one word of each row, whose set bits name the pivot rows to add.</summary>
[SkipLocalsInit]
internal sealed unsafe class BinaryPanel : Panel
{
    private readonly NativeBuffer<nint> _targets = new();
    private readonly NativeBuffer<ulong> _selections = new();
    private readonly NativeBuffer<byte> _scratch = new();
    private BitProduct _product = null!;

    public BinaryPanel() => Width = 64;

    public override void Attach(GaloisField field, Kernel kernel, RowBlock matrix)
    {
        base.Attach(field, kernel, matrix);
        _product = BitProduct.For(kernel);
    }

    public override bool TryAddPivot(int row)
    {
        ulong selection = Word(row) & Pivots, reduced = Word(row);
        for (ulong rest = selection; rest != 0; rest &= rest - 1)
            reduced ^= Word(PivotRow(BitOperations.TrailingZeroCount(rest)));
        if (reduced == 0)
            return false;

        RowBlock block = Trailing;
        AddPivots(block[row], selection, block);

        // First list the pivot rows that hold the new column: a branch on each would be a coin toss.
        int column = BitOperations.TrailingZeroCount(reduced), count = 0;
        int* holders = stackalloc int[MaxWidth];
        for (ulong rest = Pivots; rest != 0; rest &= rest - 1)
        {
            holders[count] = PivotRow(BitOperations.TrailingZeroCount(rest));
            count += (int)(Word(holders[count]) >> column) & 1;
        }
        for (int i = 0; i < count; i++)
            Engine.Add(block[holders[i]], block[row], block.Length);

        RowOperations += BitOperations.PopCount(selection) + count;
        SetPivot(column, row);
        return true;
    }

    public override void Eliminate(ReadOnlySpan<int> rows, RowBlock block)
    {
        byte** targets = (byte**)_targets.Reserve(rows.Length);
        ulong* selections = _selections.Reserve(rows.Length);
        ulong pivots = Pivots;
        int count = 0;
        long additions = 0;
        RowBlock entries = Entries;
        for (int i = 0; i < rows.Length; i++)
        {
            Prefetch.Line(entries[rows[Math.Min(i + RowBlock.RowsAhead, rows.Length - 1)]]);
            ulong selection = *(ulong*)entries[rows[i]] & pivots;
            targets[count] = block[rows[i]];
            selections[count] = selection;
            count += selection != 0 ? 1 : 0;
            additions += BitOperations.PopCount(selection);
        }

        RowOperations += additions;
        if (additions <= _product.Cost(count))
        {
            for (int i = 0; i < count; i++)
            {
                Prefetch.Line(targets[Math.Min(i + 8, count - 1)]);
                AddPivots(targets[i], selections[i], block);
            }
            return;
        }

        byte** sources = stackalloc byte*[MaxWidth];
        for (int column = 0; column < MaxWidth; column++)
            sources[column] = (pivots >> column & 1) != 0 ? block[PivotRow(column)] : null;
        _product.Add(targets, selections, count, sources, block.Length, _scratch.Reserve(BitProduct.ScratchBytes));
    }

    public override void Dispose()
    {
        _targets.Dispose();
        _selections.Dispose();
        _scratch.Dispose();
    }

    private ulong Word(int row) => *(ulong*)Entries[row];

    private void AddPivots(byte* target, ulong selection, RowBlock block)
    {
        if (selection == 0)
            return;

        byte** sources = stackalloc byte*[MaxWidth + 1];
        sources[0] = target;
        int count = 1;
        for (; selection != 0; selection &= selection - 1)
            sources[count++] = block[PivotRow(BitOperations.TrailingZeroCount(selection))];
        Engine.Combine(target, sources, null, count, block.Length);
    }
}
