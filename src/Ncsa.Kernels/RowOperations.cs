using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ncsa.Kernels.Engines;

namespace Ncsa.Kernels;

/// <summary>Vectorised arithmetic on rows over one field. It is immutable and thread-safe, and no call allocates.</summary>
/// <remarks>
/// Rows may have any alignment, and any length that is a multiple of <see cref="GaloisField.SymbolBytes"/>. A target may be the
/// very same memory as a source, but must not overlap it otherwise. Symbols are not checked, which would cost a second pass: use
/// <see cref="GaloisField.IndexOfInvalidSymbol"/> on untrusted rows. An invalid symbol spoils that position of the result alone.
/// </remarks>
public sealed unsafe class RowOperations
{
    private const int RowsPerPass = 32;

    private readonly int _partialSymbolMask;
    private readonly uint _largestFactor;
    private readonly InlineMultiplyAdd _shortCut;

    /// <summary>Creates the operations of a field, on <paramref name="kernel"/> or else on <see cref="Kernel.Best"/>.</summary>
    public RowOperations(GaloisField field, Kernel? kernel = null)
    {
        ArgumentNullException.ThrowIfNull(field);
        Field = field;
        Kernel = kernel ?? Kernel.Best;
        Engine = RowEngine.For(Field, Kernel);
        _partialSymbolMask = field.SymbolBytes - 1;
        _largestFactor = (uint)(field.Order - 1);
        _shortCut = new InlineMultiplyAdd(Engine, field);
    }

    /// <summary>The field of the symbols and factors.</summary>
    public GaloisField Field { get; }

    /// <summary>The kernel that does the work.</summary>
    public Kernel Kernel { get; }

    internal RowEngine Engine { get; }

    /// <summary>Computes target += source.</summary>
    /// <exception cref="ArgumentException">The rows differ in length, end inside a symbol or partly overlap.</exception>
    [MethodImpl(AggressiveInlining)]
    public void Add(Span<byte> target, ReadOnlySpan<byte> source)
    {
        CheckRows(target, source);
        CheckWholeSymbols(target.Length);
        fixed (byte* to = &MemoryMarshal.GetReference(target), from = &MemoryMarshal.GetReference(source))
            Engine.Add(to, from, (uint)target.Length);
    }

    /// <summary>Computes row *= factor.</summary>
    /// <exception cref="ArgumentException">The row ends inside a symbol, or the factor is outside the field.</exception>
    [MethodImpl(AggressiveInlining)]
    public void Scale(Span<byte> row, uint factor)
    {
        CheckWholeSymbols(row.Length);
        CheckFactor(factor);
        fixed (byte* start = &MemoryMarshal.GetReference(row))
            Engine.Scale(start, factor, (uint)row.Length);
    }

    /// <summary>Computes target += factor · source.</summary>
    /// <exception cref="ArgumentException">
    /// The rows differ in length, end inside a symbol or partly overlap, or the factor is not an element of the field.
    /// </exception>
    [MethodImpl(AggressiveInlining)]
    public void MultiplyAdd(Span<byte> target, ReadOnlySpan<byte> source, uint factor)
    {
        CheckRows(target, source);
        ref byte to = ref MemoryMarshal.GetReference(target), from = ref MemoryMarshal.GetReference(source);
        if (_shortCut.TryRun(ref to, ref from, factor, (uint)target.Length))
            return;
        CheckWholeSymbols(target.Length);
        CheckFactor(factor);
        Engine.MultiplyAdd(ref to, ref from, factor, (uint)target.Length);
    }

    /// <summary>Computes target = Σ factors[i] · row i, reading many rows for each write of the target.</summary>
    /// <param name="target">Receives the sum, or zeros if there are no rows. It must not overlap the other arguments.</param>
    /// <param name="sources">One row for each factor, one after another, each as long as the target.</param>
    /// <param name="factors">The factor of each row.</param>
    /// <exception cref="ArgumentException">
    /// The lengths do not match or end inside a symbol, the target overlaps an input, or a factor is not an element of the field.
    /// </exception>
    [MethodImpl(AggressiveInlining)]
    public void Combine(Span<byte> target, ReadOnlySpan<byte> sources, ReadOnlySpan<uint> factors)
    {
        CheckWholeSymbols(target.Length);
        if ((long)target.Length * factors.Length != sources.Length)
            ThrowWrongRowCount(sources.Length, factors.Length, target.Length);
        fixed (byte* to = &MemoryMarshal.GetReference(target), from = &MemoryMarshal.GetReference(sources))
        fixed (uint* weights = &MemoryMarshal.GetReference(factors))
            Combine(to, from, weights, factors.Length, (uint)target.Length);
    }

    [MethodImpl(AggressiveInlining)]
    private void Combine(byte* target, byte* sources, uint* factors, nint count, nuint length)
    {
        if ((Overlap(target, length, sources, (nuint)count * length) || Overlap(target, length, factors, (nuint)count * 4))
            && length != 0 && count != 0)
        {
            ThrowOverlap();
        }

        if ((nuint)(count - 1) < RowsPerPass && AreNonzeroElements(factors, count))
            Engine.CombineConsecutive(target, sources, factors, (int)count, length);
        else
            CombineInPasses(target, sources, factors, count, length);
    }

    // Less one, a factor of 0 is the largest number, so one comparison finds it or one outside the field.
    [MethodImpl(AggressiveInlining)]
    private bool AreNonzeroElements(uint* factors, nint count)
    {
        uint largest = _largestFactor;
        if (count < Vector128<uint>.Count)
            return factors[0] - 1 < largest && factors[count >> 1] - 1 < largest && factors[count - 1] - 1 < largest;

        uint* last = factors + count - Vector128<uint>.Count;
        Vector128<uint> most = Vector128.Load(last) - Vector128<uint>.One;
        for (; factors < last; factors += Vector128<uint>.Count)
            most = Vector128.Max(most, Vector128.Load(factors) - Vector128<uint>.One);
        return Vector128.LessThanAll(most, Vector128.Create(largest));
    }

    /// <summary>Skips the rows whose factor is 0, and reads no more rows at once than the cache can follow.</summary>
    [SkipLocalsInit]
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private void CombineInPasses(byte* target, byte* sources, uint* factors, nint count, nuint length)
    {
        if (count > RowsPerPass)
        {
            // Nothing may be written before the last factor has been checked.
            for (nint i = 0; i < count; i++)
                CheckFactor(factors[i], nameof(factors));
        }

        byte** rows = stackalloc byte*[RowsPerPass];
        uint* weights = stackalloc uint[RowsPerPass];
        nint taken = 0;
        for (uint* end = factors + count; ; taken = 1)
        {
            // Rows with a factor of 0 are overwritten by the next, with no branch to mispredict.
            for (; factors < end && taken < RowsPerPass; factors++, sources += length)
            {
                uint factor = *factors;
                CheckFactor(factor, nameof(factors));
                rows[taken] = sources;
                weights[taken] = factor;
                taken += factor != 0 ? 1 : 0;
            }
            Engine.Combine(target, rows, weights, (int)taken, length);
            if (factors == end)
                return;

            // The sum so far is the first row of the next pass.
            rows[0] = target;
            weights[0] = 1;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static bool Overlap(byte* first, nuint firstLength, void* second, nuint secondLength) =>
        (nuint)(first - (byte*)second) + firstLength - 1 < firstLength + secondLength - 1;

    [MethodImpl(AggressiveInlining)]
    private static void CheckRows(ReadOnlySpan<byte> target, ReadOnlySpan<byte> source)
    {
        if (target.Length != source.Length)
            ThrowUnequalLengths(target.Length, source.Length);

        // One unsigned comparison tests -length < distance < length.
        nint distance = Unsafe.ByteOffset(ref MemoryMarshal.GetReference(source), ref MemoryMarshal.GetReference(target));
        nuint reach = (nuint)(uint)target.Length - 1;
        if ((nuint)distance + reach <= 2 * reach && distance != 0 && !target.IsEmpty)
            ThrowOverlap();
    }

    [MethodImpl(AggressiveInlining)]
    private void CheckFactor(uint factor, string name = "factor")
    {
        if (factor > _largestFactor)
            Field.ThrowNotAnElement(factor, name);
    }

    [MethodImpl(AggressiveInlining)]
    private void CheckWholeSymbols(int length)
    {
        if ((length & _partialSymbolMask) != 0)
            ThrowPartialSymbol(length);
    }

    [DoesNotReturn]
    private void ThrowPartialSymbol(int length) =>
        throw new ArgumentException($"A row of {Field} has a multiple of {Field.SymbolBytes} bytes, but this one has {length}.");

    [DoesNotReturn]
    private static void ThrowUnequalLengths(int target, int source) =>
        throw new ArgumentException($"The target has {target} bytes, but the source has {source}.");

    [DoesNotReturn]
    private static void ThrowWrongRowCount(int bytes, int rows, int length) =>
        throw new ArgumentException($"{rows} rows of {length} bytes make {(long)rows * length}, but the sources have {bytes}.");

    [DoesNotReturn]
    private static void ThrowOverlap() => throw new ArgumentException("The target overlaps an input.");
}
