using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Dense;
using Ncsa.Decode.Lanczos;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;

namespace Ncsa.Decode.Inactivation;

/// <summary>
/// Takes nearly all the inputs of a large binary part out of its dense system. Whatever meets the part's early parities is
/// x = x₀ + Zz, where x₀ follows from their right sides by <see cref="BlockLanczos"/>, and z is a few of the inputs, the kept
/// ones. Only z is left for elimination, which sees every parity and so has the last word on what is determined.
/// </summary>
/// <remarks>Rows "by column" have one for each of <see cref="Inputs"/>.</remarks>
[SkipLocalsInit]
internal sealed unsafe class Substitution
{
    /// <summary>With fewer inputs, elimination is as quick.</summary>
    public const int LeastInputs = 1024;

    private const int Size = BitSquare.Size;

    // A cache line of random vectors spans this many dimensions all but surely.
    private const int MostKept = (8 * RowBlock.LineBytes) - Size;

    private readonly EarlyParities _early;
    private readonly BlockLanczos _lanczos;
    private readonly NativeBuffer<byte> _sides, _offsets, _random;
    private readonly NativeBuffer<ulong> _words;

    // Z transposed, in reduced row echelon form. Its pivots are the kept inputs.
    private readonly DenseSystem _remainder;
    private Decoding _decoding = null!;
    private int _bytes;

    public Substitution(Arena arena, WorkerTeam team, SymbolicProgram program)
    {
        _early = new(arena, program);
        _lanczos = new(arena, team, _early.Matrix);
        (_sides, _offsets, _random) = (new(arena), new(arena), new(arena));
        (_words, _remainder) = (new(arena), new(arena));
    }

    /// <inheritdoc cref="EarlyParities.Parities"/>
    public ReadOnlySpan<int> Parities => _early.Parities;

    /// <inheritdoc cref="EarlyParities.Inputs"/>
    public ReadOnlySpan<int> Inputs => _early.Inputs;

    /// <summary>The number of inputs that are not kept.</summary>
    public int Rank => _lanczos.Rank;

    /// <summary>A row for each of <see cref="Parities"/>, since <see cref="Prepare"/>.</summary>
    public Rows Sides => new(_sides.Pointer, Stride);

    /// <summary>x₀ by column, since <see cref="Prepare"/>.</summary>
    public Rows Offsets => new(_offsets.Pointer, Stride);

    private int Stride => (int)RowBlock.WholeLines(_bytes);

    /// <summary>Whether it pays. Each byte of a packet costs twice what it does in elimination.</summary>
    public static bool Suits(in Part part, Frame frame) =>
        frame.Field.Order == 2 && part.Columns >= Math.Max(LeastInputs, 4L * frame.PacketBytes)
        && part.Parities >= part.Columns - MostKept;

    /// <summary>About the memory that it takes beyond what is linear in the frame.</summary>
    public static long BytesNeeded(in Part part, Frame frame)
    {
        int stride = (int)RowBlock.WholeLines(Math.Max(frame.PacketBytes, 1));
        return BlockLanczos.BytesNeeded(part.Columns, stride) + (3L * part.Columns * (stride + RowBlock.LineBytes));
    }

    public bool Keeps(int column) => _remainder.PivotOf(column) >= 0;

    /// <summary>Finds the substitution for a part, unless too many inputs would be kept.</summary>
    public bool TryFind(Decoding decoding, int inputCount, ReadOnlySpan<int> parities)
    {
        _decoding = decoding;
        _early.Take(inputCount, parities);
        if (Inputs.IsEmpty || Inputs.Length - Parities.Length > MostKept)
            return false;

        _lanczos.Run(decoding);
        int kept = Inputs.Length - Rank;
        return kept <= MostKept && ((kept <= Size && SpanByLastBlock() == kept) || SpanByRandomVectors() == kept);
    }

    /// <summary>Makes <see cref="Sides"/> and <see cref="Offsets"/> rows of zeros of a length.</summary>
    public void Prepare(int bytes)
    {
        _bytes = bytes;
        _sides.Fill((long)Parities.Length * Stride);
        _offsets.Fill((long)Inputs.Length * Stride);
    }

    /// <summary>Computes <see cref="Offsets"/> from <see cref="Sides"/>, and returns the row operations that it took.</summary>
    public long Solve()
    {
        _early.Matrix.MultiplyTransposed(Sides, Offsets, _bytes);
        return _early.Matrix.Additions.Count + _lanczos.MultiplyByInverse(Offsets, Stride);
    }

    /// <summary>The transpose of <see cref="Solve"/>.</summary>
    public void SolveTransposed()
    {
        _lanczos.MultiplyByInverse(Offsets, Stride);
        _early.Matrix.Multiply(Offsets, Sides, _bytes);
    }

    /// <summary>
    /// Adds what x₀ gives some other parities to a row for each, and returns the row operations that it took. Transposed, it adds
    /// those rows to the offsets.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long AddOffsets(ReadOnlySpan<int> parities, Rows sides, bool isTransposed)
    {
        long rowOperations = 0;
        for (int first = 0; first < parities.Length; first += Size)
        {
            _decoding.Cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<ulong> words = _early.CoefficientsOf(parities[first..Math.Min(first + Size, parities.Length)]);
            for (int column = 0; column < Inputs.Length; column++)
            {
                for (ulong rest = words[Inputs[column]]; rest != 0; rest &= rest - 1, rowOperations++)
                    Add(sides[first + BitOperations.TrailingZeroCount(rest)], Offsets[column], _bytes, isTransposed);
            }
        }

        return rowOperations;
    }

    /// <summary>
    /// Computes Zz: sets the rows of the other inputs from those of the kept ones, and returns the row operations that it took.
    /// Transposed, it adds the others to the kept ones. Threads may call it at once.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Extend(Rows rows, ReadOnlySpan<int> rowOfColumn, int bytes, bool isTransposed = false)
    {
        for (int column = 0; !isTransposed && column < Inputs.Length; column++)
        {
            if (!Keeps(column))
                NativeMemory.Clear(rows[rowOfColumn[column]], (nuint)bytes);
        }

        long rowOperations = 0;
        for (int pivot = 0; pivot < _remainder.Rank; pivot++)
        {
            int kept = _remainder.PivotColumn(pivot);
            ulong* vector = (ulong*)_remainder.Coefficients(_remainder.PivotRow(pivot));
            for (int first = kept & -Size; first < Inputs.Length; first += Size)
            {
                ulong rest = vector[first / Size] & ~((ulong)Bit(first <= kept) << kept);
                for (; rest != 0; rest &= rest - 1, rowOperations++)
                {
                    byte* other = rows[rowOfColumn[first + BitOperations.TrailingZeroCount(rest)]];
                    Add(other, rows[rowOfColumn[kept]], bytes, isTransposed);
                }
            }
        }

        return rowOperations;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(byte* target, byte* source, int bytes, bool isTransposed) =>
        _decoding.Engine.Add(isTransposed ? source : target, isTransposed ? target : source, (nuint)bytes);

    private int SpanByLastBlock()
    {
        _remainder.Reset(GaloisField.Binary, _decoding.Kernel, Size, Inputs.Length, payloadBytes: 0);
        SetVectors(0, _lanczos.LastBlock);
        return _remainder.Reduce();
    }

    /// <summary>Random vectors, less the offsets that their own right sides give, lie in the remainder.</summary>
    private int SpanByRandomVectors()
    {
        const int Bytes = RowBlock.LineBytes;
        Span<byte> random = _random.AsSpan(Inputs.Length * Bytes);

        // The first numbers of the sequence made the first block, which is not in the remainder at all.
        var symbols = new RandomSymbols(GaloisField.Binary);
        symbols.Fill(random);
        symbols.Fill(random);
        Prepare(Bytes);
        _early.Matrix.Multiply(new Rows(_random.Pointer, Bytes), Sides, Bytes);
        Solve();
        _decoding.Engine.Add(Offsets[0], _random.Pointer, (nuint)random.Length);

        _remainder.Reset(GaloisField.Binary, _decoding.Kernel, 8 * Bytes, Inputs.Length, payloadBytes: 0);
        Span<ulong> words = _words.AsSpan(Inputs.Length);
        for (int offset = 0; offset < Bytes; offset += sizeof(ulong))
        {
            ImplicitMatrix.Gather(Offsets, offset, words);
            SetVectors(8 * offset, words);
        }

        return _remainder.Reduce(_decoding.Cancellation);
    }

    /// <summary>Sets 64 rows of the remainder's matrix from a word for each column.</summary>
    private void SetVectors(int firstRow, ReadOnlySpan<ulong> words)
    {
        Debug.Assert(words.Length == _remainder.ColumnCount);
        ulong* square = stackalloc ulong[Size];
        for (int first = 0; first < words.Length; first += Size)
        {
            new Span<ulong>(square, Size).Clear();
            words[first..Math.Min(first + Size, words.Length)].CopyTo(new Span<ulong>(square, Size));
            BitSquare.Transpose(square);
            for (int row = 0; row < Size; row++)
                ((ulong*)_remainder.Coefficients(firstRow + row))[first / Size] = square[row];
        }
    }
}
