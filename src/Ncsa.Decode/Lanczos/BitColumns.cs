using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;
using Ncsa.Kernels.Products;

namespace Ncsa.Decode.Lanczos;

/// <summary>
/// A matrix over GF(2) in blocks of 64 columns, each a word for each row, and its products with rows of whole cache lines.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class BitColumns(Arena arena, WorkerTeam team) : IParallelJob
{
    private const int Size = BitSquare.Size;

    // Each thread tabulates the sources for itself.
    private const int TargetsPerThread = 512;

    private readonly NativeBuffer<ulong> _words = new(arena);
    private readonly Workspace?[] _workspaces = new Workspace?[team.Size];
    private int _rowCount, _blockWords;

    // The job in hand.
    private Product _product;
    private int _threads;
    private long _additions;

    /// <summary>The blocks that products use.</summary>
    public int BlockCount { get; set; }

    /// <summary>A block, whose words are followed by zeros up to a multiple of 64.</summary>
    public ulong* this[int block] => _words.Pointer + ((long)block * _blockWords);

    /// <summary>Empties the matrix, and makes room for some blocks.</summary>
    public void Reset(int rows, int mostBlocks)
    {
        (_rowCount, _blockWords, BlockCount) = (rows, (rows + Size - 1) & -Size, 0);
        _words.Reserve((long)mostBlocks * _blockWords);
        for (int block = 0; block < mostBlocks; block++)
            new Span<ulong>(this[block] + rows, _blockWords - rows).Clear();
    }

    /// <summary>
    /// Sets targets to the matrix, or its transpose, times sources, and returns the additions that this stands for.
    /// </summary>
    public long Multiply(in Product product)
    {
        Debug.Assert(product.Bytes % 64 == 0 && product.Targets.Stride == product.Bytes);
        (_product, _additions) = (product, 0);
        _threads = team.PartsFor(_rowCount, TargetsPerThread);
        team.Run(this, _threads);
        return _additions;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    void IParallelJob.Execute(int part)
    {
        Workspace own = _workspaces[part] ??= new Workspace(arena);
        (Rows targetRows, Rows sourceRows, int bytes, bool isTransposed, Kernel kernel, _) = _product;
        (int targetCount, int sourceCount) = isTransposed ? (BlockCount * Size, _rowCount) : (_rowCount, BlockCount * Size);
        (int firstSquare, int endSquare) = WorkerTeam.ShareOf((targetCount + Size - 1) / Size, part, _threads);
        int first = firstSquare * Size, count = Math.Min(endSquare * Size, targetCount) - first;
        if (count <= 0)
            return;

        byte** targets = (byte**)own.Targets.Reserve(count), sources = stackalloc byte*[Size];
        for (int i = 0; i < count; i++)
            new Span<byte>(targets[i] = targetRows[first + i], bytes).Clear();
        long additions = 0;
        for (int group = 0; group * Size < sourceCount; group++)
        {
            _product.Cancellation.ThrowIfCancellationRequested();
            for (int i = 0; i < Size; i++)
                sources[i] = (group * Size) + i < sourceCount ? sourceRows[(group * Size) + i] : null;
            ulong* selections = isTransposed ? Transpose(group, firstSquare, endSquare, own) : this[group] + first;
            foreach (ulong selection in new ReadOnlySpan<ulong>(selections, count))
                additions += BitOperations.PopCount(selection);
            BitProduct.For(kernel).Add(
                targets, selections, count, sources, (nuint)bytes, own.Scratch.Reserve(BitProduct.ScratchBytes));
        }

        Interlocked.Add(ref _additions, additions);
    }

    /// <summary>A group of 64 rows within some blocks, as a word for each column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ulong* Transpose(int group, int firstBlock, int endBlock, Workspace own)
    {
        ulong* columns = own.Columns.Reserve((endBlock - firstBlock) * Size), square = columns;
        for (int block = firstBlock; block < endBlock; block++, square += Size)
            new ReadOnlySpan<ulong>(this[block] + (group * Size), Size).CopyTo(new Span<ulong>(square, Size));
        for (; square > columns; square -= Size)
            BitSquare.Transpose(square - Size);
        return columns;
    }

    internal readonly record struct Product(
        Rows Targets, Rows Sources, int Bytes, bool IsTransposed, Kernel Kernel, CancellationToken Cancellation);

    private sealed class Workspace(Arena arena)
    {
        public NativeBuffer<nint> Targets { get; } = new(arena);

        public NativeBuffer<ulong> Columns { get; } = new(arena);

        public NativeBuffer<byte> Scratch { get; } = new(arena);
    }
}
