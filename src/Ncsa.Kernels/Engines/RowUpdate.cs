using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>target += source.</summary>
internal readonly struct Adding;

/// <summary>target = factor · source.</summary>
internal readonly struct Scaling;

/// <summary>target += factor · source.</summary>
internal readonly struct MultiplyAdding;

/// <summary>The one loop behind the operations that have a single source and a single factor.</summary>
internal static unsafe class RowUpdate<TVector, TMultiplier, TOperation>
    where TVector : unmanaged, IVector<TVector>
    where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
    where TOperation : struct
{
    [MethodImpl(AggressiveInlining)]
    public static void Run(byte* target, byte* source, TMultiplier by, nuint length)
    {
        Debug.Assert(target == source || RowEngine.AreApart(target, source, length), "Rows are the same or do not overlap.");
        if (length < TVector.Size)
        {
            TVector part = TVector.LoadPart(source, length);
            if (typeof(TOperation) != typeof(Adding))
                part = by.Multiply(part);
            if (typeof(TOperation) != typeof(Scaling))
                part = by.Add(part, TVector.LoadPart(target, length));
            part.StorePart(target, length);
            return;
        }

        byte* last = target + length - TVector.Size;
        if (length > 5 * TVector.Size)
        {
            // The first two vectors overlap, to align the stores that follow. A multiple of four bytes holds whole symbols.
            nuint aligned = TVector.Size - ((nuint)target & (TVector.Size - 4));
            UpdatePair(target, source, 0, aligned, by);
            target += aligned + TVector.Size;
            source += aligned + TVector.Size;

            // A multiplier that fills many registers is left to the plain loop: unrolled, it passes the inlining limit of
            // .NET 10.0.12. .ci/inlining.sh guards this.
            if (sizeof(TMultiplier) <= 5 * sizeof(TVector))
            {
                for (; target < last - (4 * TVector.Size); target += 4 * TVector.Size, source += 4 * TVector.Size)
                {
                    At(target, source, 0, by).Store(target);
                    At(target, source, TVector.Size, by).Store(target + TVector.Size);
                    At(target, source, 2 * TVector.Size, by).Store(target + (2 * TVector.Size));
                    At(target, source, 3 * TVector.Size, by).Store(target + (3 * TVector.Size));
                }
            }
        }
        for (byte* limit = last - TVector.Size; target < limit; target += TVector.Size, source += TVector.Size)
            At(target, source, 0, by).Store(target);

        // The last two overlap to end where the row does, which is faster than a masked tail.
        UpdatePair(target, source, 0, (nuint)(last - target), by);
    }

    // Both are worked out before either is stored, so they may overlap.
    [MethodImpl(AggressiveInlining)]
    private static void UpdatePair(byte* target, byte* source, nuint firstStart, nuint secondStart, TMultiplier by)
    {
        TVector first = At(target, source, firstStart, by), second = At(target, source, secondStart, by);
        first.Store(target + firstStart);
        second.Store(target + secondStart);
    }

    [MethodImpl(AggressiveInlining)]
    private static TVector At(byte* target, byte* source, nuint start, TMultiplier by)
    {
        TVector value = TVector.Load(source + start);
        if (typeof(TOperation) == typeof(MultiplyAdding))
            return by.MultiplyAdd(value, ref *target, start);
        return typeof(TOperation) == typeof(Scaling) ? by.Multiply(value) : by.Add(value, TVector.Load(target + start));
    }
}
