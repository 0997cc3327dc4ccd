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
        if (length < TVector.Size)
        {
            TVector old = typeof(TOperation) == typeof(Scaling) ? default : TVector.LoadPart(target, length);
            Apply(old, TVector.LoadPart(source, length), by).StorePart(target, length);
            return;
        }

        // The last vector may overlap others, so it is worked out before anything is stored. That beats a masked tail.
        byte* lastTarget = target + length - TVector.Size;
        TVector last = At(lastTarget, source + length - TVector.Size, by);
        if (length > 5 * TVector.Size)
        {
            // The first overlaps the second in the same way, to align the stores that follow. Four bytes hold whole symbols.
            byte* firstTarget = target;
            TVector first = At(target, source, by);
            nuint skip = TVector.Size - ((nuint)target & (TVector.Size - 4));
            target += skip;
            source += skip;
            byte* limit = lastTarget - (3 * TVector.Size);
            do
            {
                UpdatePair(target, source, by);
                UpdatePair(target + (2 * TVector.Size), source + (2 * TVector.Size), by);
                target += 4 * TVector.Size;
                source += 4 * TVector.Size;
            }
            while (target < limit);
            first.Store(firstTarget);
        }
        for (; target < lastTarget; target += TVector.Size, source += TVector.Size)
            At(target, source, by).Store(target);
        last.Store(lastTarget);
    }

    [MethodImpl(AggressiveInlining)]
    private static void UpdatePair(byte* target, byte* source, TMultiplier by)
    {
        TVector even = At(target, source, by), odd = At(target + TVector.Size, source + TVector.Size, by);
        even.Store(target);
        odd.Store(target + TVector.Size);
    }

    [MethodImpl(AggressiveInlining)]
    private static TVector At(byte* target, byte* source, TMultiplier by) =>
        Apply(typeof(TOperation) == typeof(Scaling) ? default : TVector.Load(target), TVector.Load(source), by);

    [MethodImpl(AggressiveInlining)]
    private static TVector Apply(TVector target, TVector source, TMultiplier by)
    {
        if (typeof(TOperation) == typeof(Adding))
            return by.Add(target, source);
        return typeof(TOperation) == typeof(Scaling) ? by.Multiply(source) : by.Add(target, by.Multiply(source));
    }
}
