using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>
/// The running sum of one group of vectors, which the JIT keeps in registers. The last vector has an offset of its own and may
/// overlap the one before it. Both then store the same values in the shared bytes.
/// </summary>
internal unsafe struct GroupSum<TVector, TGroup>
    where TVector : unmanaged, IVector<TVector>
    where TGroup : unmanaged
{
    private TVector _sum0, _sum1, _sum2, _sum3, _sum4, _sum5, _sum6, _sum7, _sum8, _sum9, _sum10, _last;

    [MethodImpl(AggressiveInlining)]
    public void Add<TMultiplier>(TMultiplier by, byte* source, nuint lastOffset)
        where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
    {
        if (sizeof(TGroup) > 1)
            _sum0 = Add(_sum0, by, source);
        if (sizeof(TGroup) > 2)
            _sum1 = Add(_sum1, by, source + TVector.Size);
        if (sizeof(TGroup) > 3)
            _sum2 = Add(_sum2, by, source + (2 * TVector.Size));
        if (sizeof(TGroup) > 4)
            _sum3 = Add(_sum3, by, source + (3 * TVector.Size));
        if (sizeof(TGroup) > 5)
            _sum4 = Add(_sum4, by, source + (4 * TVector.Size));
        if (sizeof(TGroup) > 6)
            _sum5 = Add(_sum5, by, source + (5 * TVector.Size));
        if (sizeof(TGroup) > 7)
            _sum6 = Add(_sum6, by, source + (6 * TVector.Size));
        if (sizeof(TGroup) > 8)
            _sum7 = Add(_sum7, by, source + (7 * TVector.Size));
        if (sizeof(TGroup) > 9)
            _sum8 = Add(_sum8, by, source + (8 * TVector.Size));
        if (sizeof(TGroup) > 10)
            _sum9 = Add(_sum9, by, source + (9 * TVector.Size));
        if (sizeof(TGroup) > 11)
            _sum10 = Add(_sum10, by, source + (10 * TVector.Size));
        _last = Add(_last, by, source + lastOffset);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(byte* target, nuint lastOffset, bool bypassCache)
    {
        Debug.Assert(lastOffset <= (nuint)(sizeof(TGroup) - 1) * TVector.Size, "The last vector leaves no gap.");
        Debug.Assert(!bypassCache || ((nuint)target | lastOffset) % TVector.Size == 0, "Non-temporal stores are aligned.");
        if (!bypassCache)
            Store<Cached>(target, lastOffset);
        else
            Store<NonTemporal>(target, lastOffset);
    }

    [MethodImpl(AggressiveInlining)]
    private static TVector Add<TMultiplier>(TVector sum, TMultiplier by, byte* source)
        where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector> =>
        typeof(TMultiplier) == typeof(Identity<TVector>)
            ? TVector.XorLoad(sum, ref *source, 0)
            : by.Add(sum, by.Multiply(TVector.Load(source)));

    [MethodImpl(AggressiveInlining)]
    private readonly void Store<TStore>(byte* target, nuint lastOffset)
        where TStore : struct
    {
        if (sizeof(TGroup) > 1)
            Store<TStore>(_sum0, target);
        if (sizeof(TGroup) > 2)
            Store<TStore>(_sum1, target + TVector.Size);
        if (sizeof(TGroup) > 3)
            Store<TStore>(_sum2, target + (2 * TVector.Size));
        if (sizeof(TGroup) > 4)
            Store<TStore>(_sum3, target + (3 * TVector.Size));
        if (sizeof(TGroup) > 5)
            Store<TStore>(_sum4, target + (4 * TVector.Size));
        if (sizeof(TGroup) > 6)
            Store<TStore>(_sum5, target + (5 * TVector.Size));
        if (sizeof(TGroup) > 7)
            Store<TStore>(_sum6, target + (6 * TVector.Size));
        if (sizeof(TGroup) > 8)
            Store<TStore>(_sum7, target + (7 * TVector.Size));
        if (sizeof(TGroup) > 9)
            Store<TStore>(_sum8, target + (8 * TVector.Size));
        if (sizeof(TGroup) > 10)
            Store<TStore>(_sum9, target + (9 * TVector.Size));
        if (sizeof(TGroup) > 11)
            Store<TStore>(_sum10, target + (10 * TVector.Size));
        Store<TStore>(_last, target + lastOffset);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Store<TStore>(TVector value, byte* target)
        where TStore : struct
    {
        if (typeof(TStore) == typeof(Cached))
            value.Store(target);
        else
            value.StoreNonTemporal(target);
    }
}

file readonly struct Cached;

file readonly struct NonTemporal;
