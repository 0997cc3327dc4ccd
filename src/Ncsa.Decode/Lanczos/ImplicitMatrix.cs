using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Lanczos;

/// <summary>
/// A matrix over GF(2) that may be dense, but whose product with a vector takes few additions. They work on a word for each
/// place: first the rows, then partial sums, then the columns.
/// </summary>
internal sealed unsafe class ImplicitMatrix(Arena arena)
{
    // The words of a band of this many places stay in the level 2 cache.
    private const int BandShift = 15, Band = 1 << BandShift;

    private readonly NativeBuffer<ulong> _words = new(arena);
    private readonly NativeBuffer<Addition> _bySource = new(arena);
    private readonly NativeBuffer<int> _counts = new(arena);
    private int _firstColumn;

    /// <summary>In an order in which each source is complete. Its place is after its target's, and is not a row's.</summary>
    public NativeList<Addition> Additions { get; } = new(arena);

    public int RowCount { get; private set; }

    public int ColumnCount { get; private set; }

    public Span<ulong> ColumnWords => new(_words.Pointer + _firstColumn, ColumnCount);

    public void Shape(int rows, int partialSums, int columns)
    {
        (RowCount, _firstColumn, ColumnCount) = (rows, rows + partialSums, columns);
        _words.Reserve(_firstColumn + columns);
        AssertWellFormed();
        if (_firstColumn + columns <= Band)
            return;

        // Each band of targets then takes its sources in one sweep, from last to first, in place of a cache miss for each.
        var bySource = new Span<Addition>(_bySource.Reserve(Additions.Count), Additions.Count);
        SortDescending(Additions.Span, bySource, byBand: false);
        SortDescending(bySource, Additions.Span, byBand: true);
    }

    /// <summary>Multiplies <see cref="ColumnWords"/> by the matrix and then by its transpose.</summary>
    public void MultiplyByGram()
    {
        Multiply();
        MultiplyTransposed();
    }

    /// <summary>Sets <paramref name="products"/> to the matrix times rows of whole words, one for each column.</summary>
    public void Multiply(Rows factors, Rows products, int bytes)
    {
        for (int offset = 0; offset < bytes; offset += sizeof(ulong))
        {
            Gather(factors, offset, ColumnWords);
            Multiply();
            Scatter(new ReadOnlySpan<ulong>(_words.Pointer, RowCount), products, offset);
        }
    }

    /// <summary>The same for the transposed matrix.</summary>
    public void MultiplyTransposed(Rows factors, Rows products, int bytes)
    {
        for (int offset = 0; offset < bytes; offset += sizeof(ulong))
        {
            Gather(factors, offset, new Span<ulong>(_words.Pointer, RowCount));
            MultiplyTransposed();
            Scatter(ColumnWords, products, offset);
        }
    }

    /// <summary>Copies the word at an offset out of each row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Gather(Rows rows, int offset, Span<ulong> words)
    {
        for (int row = 0; row < words.Length; row++)
            words[row] = *(ulong*)(rows[row] + offset);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scatter(ReadOnlySpan<ulong> words, Rows rows, int offset)
    {
        for (int row = 0; row < words.Length; row++)
            *(ulong*)(rows[row] + offset) = words[row];
    }

    /// <summary>A stable counting sort by the band of the target, or else by the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortDescending(ReadOnlySpan<Addition> additions, Span<Addition> sorted, bool byBand)
    {
        int keys = ((_firstColumn + ColumnCount) >> (byBand ? BandShift : 0)) + 1;
        int* next = _counts.Fill(keys);
        foreach (Addition addition in additions)
            next[KeyOf(addition, byBand)]++;
        for (int key = keys - 1, start = 0; key >= 0; key--)
            (next[key], start) = (start, start + next[key]);
        foreach (Addition addition in additions)
            sorted[next[KeyOf(addition, byBand)]++] = addition;

        static int KeyOf(Addition addition, bool byBand) => byBand ? addition.Target >> BandShift : addition.Source;
    }

    private void Multiply()
    {
        new Span<ulong>(_words.Pointer, _firstColumn).Clear();
        Addition.Run(Additions.Span, _words.Pointer);
    }

    private void MultiplyTransposed()
    {
        new Span<ulong>(_words.Pointer + RowCount, _firstColumn - RowCount + ColumnCount).Clear();
        Addition.RunTransposed(Additions.Span, _words.Pointer);
    }

    [Conditional("DEBUG")]
    private void AssertWellFormed()
    {
        foreach ((int target, int source) in Additions.Span)
        {
            Debug.Assert((uint)target < Math.Min(source, _firstColumn), "A target is no column, and lies before its source.");
            Debug.Assert(source >= RowCount && source < _firstColumn + ColumnCount, "A source is no row.");
        }
    }
}
