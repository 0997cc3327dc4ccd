using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;
using Ncsa.Kernels.Products;

namespace Ncsa.Decode.Dense;

/// <summary>A panel over GF(2): one word of each row, whose set bits name the pivot rows to add.</summary>
[SkipLocalsInit]
internal sealed unsafe class BinaryPanel : Panel
{
    private readonly Arena _arena;
    private readonly Workspace?[] _workspaces;
    private BitProduct _product = null!;

    public BinaryPanel(Arena arena, WorkerTeam? team)
        : base(team) => (_arena, Width, _workspaces) = (arena, 64, new Workspace?[team?.Size ?? 1]);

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

    protected override long Eliminate(ReadOnlySpan<int> rows, RowBlock block, int thread)
    {
        Workspace own = _workspaces[thread] ??= new Workspace(_arena);
        byte** targets = (byte**)own.Targets.Reserve(rows.Length);
        ulong* selections = own.Selections.Reserve(rows.Length);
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

        if (additions <= _product.Cost(count))
        {
            for (int i = 0; i < count; i++)
            {
                Prefetch.Line(targets[Math.Min(i + 8, count - 1)]);
                AddPivots(targets[i], selections[i], block);
            }
            return additions;
        }

        byte** sources = stackalloc byte*[MaxWidth];
        for (int column = 0; column < MaxWidth; column++)
            sources[column] = (pivots >> column & 1) != 0 ? block[PivotRow(column)] : null;
        _product.Add(targets, selections, count, sources, block.Length, own.Scratch.Reserve(BitProduct.ScratchBytes));
        return additions;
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

    private sealed class Workspace(Arena arena)
    {
        public NativeBuffer<nint> Targets { get; } = new(arena);

        public NativeBuffer<ulong> Selections { get; } = new(arena);

        public NativeBuffer<byte> Scratch { get; } = new(arena);
    }
}
