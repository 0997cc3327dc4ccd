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
        nuint size = TVector.Size;
        for (; length >= 4 * size; target += 4 * size, source += 4 * size, length -= 4 * size)
        {
            TVector first = At(target, source, by), second = At(target + size, source + size, by);
            TVector third = At(target + (2 * size), source + (2 * size), by), fourth = At(target + (3 * size), source + (3 * size), by);
            first.Store(target);
            second.Store(target + size);
            third.Store(target + (2 * size));
            fourth.Store(target + (3 * size));
        }
        for (; length >= size; target += size, source += size, length -= size)
            At(target, source, by).Store(target);
        if (length != 0)
            Apply(TVector.LoadPart(target, length), TVector.LoadPart(source, length), by).StorePart(target, length);
    }

    [MethodImpl(AggressiveInlining)]
    private static TVector At(byte* target, byte* source, TMultiplier by) => Apply(TVector.Load(target), TVector.Load(source), by);

    [MethodImpl(AggressiveInlining)]
    private static TVector Apply(TVector target, TVector source, TMultiplier by)
    {
        if (typeof(TOperation) == typeof(Adding))
            return by.Add(target, source);
        return typeof(TOperation) == typeof(Scaling) ? by.Multiply(source) : by.Add(target, by.Multiply(source));
    }
}
