using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;
using Ncsa.Kernels.Products;

namespace Ncsa.Decode.Lanczos;

/// <summary>
/// Inverts M = AᵀA, for an implicit matrix A over GF(2), on as large a subspace as Montgomery's block Lanczos method reaches.
/// That takes a product with M for about every 63 columns, so the time is quadratic where that of elimination is cubic.
/// </summary>
/// <remarks>
/// It finds blocks Vᵢ of 64 vectors with VᵢᵀMVⱼ = 0 for i ≠ j, and inverts each VᵢᵀMVᵢ, as Wᵢ, on as many of the vectors as it
/// can. The others pass into the next block. Then G = Σ VᵢWᵢVᵢᵀ inverts M on the span of the chosen ones. The <em>remainder</em>
/// is what is orthogonal to them under M. It holds the null space of A and, by chance, a few dimensions more. If Ax = b, then x
/// is GAᵀb plus a vector of the remainder. Luck decides how large the remainder is, but never whether this holds.
/// </remarks>
[SkipLocalsInit]
internal sealed unsafe class BlockLanczos(Arena arena, WorkerTeam team, ImplicitMatrix matrix)
{
    private const int Size = BitSquare.Size;

    private readonly BitColumns _blocks = new(arena, team);
    private readonly NativeBuffer<ulong> _inverses = new(arena), _earlier = new(arena);
    private readonly NativeBuffer<Vector128<ulong>> _tables = new(arena);
    private readonly NativeBuffer<byte> _coordinates = new(arena), _scaled = new(arena), _scratch = new(arena);
    private Decoding _decoding = null!;

    /// <summary>The dimension of the subspace on which M is inverted. The remainder has the other columns' dimensions.</summary>
    public int Rank { get; private set; }

    /// <summary>
    /// 64 vectors of the remainder, as a word for each column. They nearly always span one of far fewer dimensions.
    /// </summary>
    public ReadOnlySpan<ulong> LastBlock => new(_blocks[_blocks.BlockCount], matrix.ColumnCount);

    /// <summary>The memory for so many columns, with right sides of a length.</summary>
    public static long BytesNeeded(int columns, int bytes) =>
        (MostBlocks(columns) + 2L) * (((columns + (2L * Size)) * sizeof(ulong)) + (2L * Size * bytes))
        + (2 * BitProduct.ScratchBytes);

    /// <summary>Finds the blocks for the matrix as it is now.</summary>
    public void Run(Decoding decoding)
    {
        int columns = matrix.ColumnCount, mostBlocks = MostBlocks(columns);
        (_decoding, Rank) = (decoding, 0);
        _blocks.Reset(columns, mostBlocks + 1);
        _inverses.Reserve((long)mostBlocks * Size);
        _earlier.Fill(columns);
        new RandomSymbols(GaloisField.Binary).Fill(MemoryMarshal.AsBytes(new Span<ulong>(_blocks[0], columns)));
        while (_blocks.BlockCount < mostBlocks && TryAddBlock())
            decoding.Cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>
    /// Multiplies rows of whole cache lines, one for each column, by G, and returns the row operations that it took.
    /// </summary>
    public long MultiplyByInverse(Rows rows, int bytes)
    {
        long length = (long)_blocks.BlockCount * Size * bytes;
        Rows coordinates = new(_coordinates.Reserve(length), bytes), scaled = new(_scaled.Fill(length), bytes);
        var product = new BitColumns.Product(coordinates, rows, bytes, true, _decoding.Kernel, _decoding.Cancellation);
        long rowOperations = _blocks.Multiply(product);

        byte** targets = stackalloc byte*[Size], sources = stackalloc byte*[Size];
        for (int first = 0; first < _blocks.BlockCount * Size; first += Size)
        {
            for (int i = 0; i < Size; i++)
            {
                targets[i] = scaled[first + i];
                sources[i] = coordinates[first + i];
                rowOperations += BitOperations.PopCount(_inverses.Pointer[first + i]);
            }

            BitProduct.For(_decoding.Kernel).Add(
                targets, _inverses.Pointer + first, Size, sources, (nuint)bytes, _scratch.Reserve(BitProduct.ScratchBytes));
        }

        return rowOperations + _blocks.Multiply(product with { Targets = rows, Sources = scaled, IsTransposed = false });
    }

    // A block loses 0.76 dimensions on average. One that has lost four each is better left to elimination.
    private static int MostBlocks(int columns) => (columns / (Size - 4)) + 3;

    /// <summary>Takes what it can of the last block V, unless VᵀMV is zero, and writes the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryAddBlock()
    {
        LastBlock.CopyTo(matrix.ColumnWords);
        matrix.MultiplyByGram();
        ulong* block = _blocks[_blocks.BlockCount], image = (ulong*)Unsafe.AsPointer(ref matrix.ColumnWords[0]);
        ulong* inverse = _inverses.Pointer + (_blocks.BlockCount * Size), gram = stackalloc ulong[Size];
        Vector128<ulong>* pair = stackalloc Vector128<ulong>[Size], table = _tables.Reserve(2 * BitSquare.TableEntries);
        BitSquare.InnerProducts(block, image, matrix.ColumnCount, pair, table);
        for (int i = 0; i < Size; i++)
            gram[i] = pair[i][0];
        ulong chosen = BitSquare.InvertSymmetric(gram, inverse);
        if (chosen == 0)
            return false;

        // The next block starts as X: MV in the chosen vectors, and V in the others. These are VᵀMX.
        ulong* overlaps = stackalloc ulong[Size];
        for (int i = 0; i < Size; i++)
            overlaps[i] = (pair[i][1] & chosen) | (gram[i] & ~chosen);
        for (int i = 0; i < Size; i++)
            pair[i] = Vector128.Create(BitSquare.Multiply(inverse[i], overlaps), inverse[i]);
        BitSquare.Tabulate(pair, table);
        for (int i = 0; i < Size; i++)
            pair[i] = Vector128.CreateScalar(gram[i] & chosen);
        BitSquare.Tabulate(pair, table + BitSquare.TableEntries);
        Orthogonalise(block, image, chosen, _blocks[++_blocks.BlockCount]);
        Rank += BitOperations.PopCount(chosen);
        Debug.Assert(Rank <= matrix.ColumnCount, "The chosen vectors are independent.");
        return true;
    }

    /// <summary>
    /// Takes from X its projection on this block, VW·VᵀMX, and on all earlier ones. As M is symmetric, the latter is P·VᵀMV in
    /// the chosen vectors, for a single block P that sums the earlier VW, each vector from when it was last chosen.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Orthogonalise(ulong* block, ulong* image, ulong chosen, ulong* next)
    {
        Vector128<ulong>* table = _tables.Pointer;
        ulong* earlier = _earlier.Pointer;
        for (nint row = 0, rows = matrix.ColumnCount; row < rows; row++)
            next[row] = BitSquare.LookUp(earlier[row], table + BitSquare.TableEntries).ToScalar();
        for (nint row = 0, rows = matrix.ColumnCount; row < rows; row++)
        {
            Vector128<ulong> products = BitSquare.LookUp(block[row], table);
            next[row] ^= (image[row] & chosen) ^ (block[row] & ~chosen) ^ products.ToScalar();
            earlier[row] = (earlier[row] & ~chosen) ^ products[1];
        }
    }
}
