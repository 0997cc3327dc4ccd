using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Intake;

/// <summary>
/// Validates a slot of up to 15 users with vectors. The general tests are loops over the slot's users, and each ends in a
/// mispredicted branch, which makes adding a slot dearer than decoding it. A slot that does not pass here takes them instead.
/// </summary>
/// <remarks>
/// Loops here cover eight users whatever the degree, which is enough for most slots and so keeps their branches predictable.
/// With slack, 16 users and <see cref="SlackCoefficients"/> can be read. Otherwise nothing is read past a list's end.
/// </remarks>
internal static unsafe class NarrowSlot<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int UsualDegree = 8;

    public static int SlackCoefficients => Math.Max(2 * (Segment.MaxWidth + 1), sizeof(TLanes));

    /// <summary>
    /// Whether the users are certainly all different, and below <paramref name="indexLimit"/> unless that is negative.
    /// Their low halves go to <paramref name="copy"/>, which has room for 16.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AreValid<TUser>(TUser* users, int degree, int indexLimit, uint* copy, bool hasSlack)
        where TUser : unmanaged
    {
        Debug.Assert(degree <= Segment.MaxWidth && (hasSlack || degree > 0));
        Debug.Assert(sizeof(TUser) == sizeof(ulong) || indexLimit >= 0);
        var indexes = new LaneRange<TLanes>(0, (uint)indexLimit);
        TLanes faults = default;
        int first = 0;
        do
        {
            TLanes present = Mask.First<TLanes>(degree - first), keys, high = default;
            if (sizeof(TUser) == sizeof(uint))
            {
                keys = Load((uint*)users, first, degree, hasSlack);
            }
            else
            {
                TLanes a = Load((uint*)users, 2 * first, 2 * degree, hasSlack);
                TLanes b = Load((uint*)users, (2 * first) + TLanes.Count, 2 * degree, hasSlack);
                (keys, high) = (TLanes.Evens(a, b), TLanes.Odds(a, b));
            }

            if (sizeof(TUser) == sizeof(ulong) && indexLimit < 0)
                keys += high + (high << 7);
            else
                faults |= TLanes.AndNot(present, indexes.Holds(keys) & TLanes.Equal(high, default));

            // Absent lanes get values of their own, which no index has.
            keys = (keys & present) | TLanes.AndNot(TLanes.Indices + TLanes.Repeat(0x8000_0000 + (uint)first), present);
            faults |= TLanes.Repeats(keys);
            for (int earlier = 0; earlier < first; earlier += TLanes.Count)
                faults |= TLanes.Among(keys, TLanes.Load(copy + earlier));
            keys.Store(copy + first);
            first += TLanes.Count;
        }
        while (first < UsualDegree || first < degree);
        return faults.TopBits == 0;
    }

    /// <summary>Reads one or two equations over GF(2) as masks, and returns false if a coefficient is not 0 or 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryReadMasks(uint* coefficients, int degree, int count, out uint masks)
    {
        masks = Split(LowBits(coefficients, count, hasSlack: false, out TLanes all), degree, count);
        return TLanes.Equal(all >>> 1, default).TopBits == (1u << TLanes.Count) - 1;
    }

    /// <summary>The masks of up to two equations whose coefficients are known to be 0 or 1, and have slack.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint ReadMasks<TCoefficient>(TCoefficient* coefficients, int degree, int count)
        where TCoefficient : unmanaged
    {
        if (sizeof(TCoefficient) == sizeof(uint))
            return Split(LowBits((uint*)coefficients, count, hasSlack: true, out _), degree, count);

        uint bits = 0;
        for (int first = 0; first < 2 * (Segment.MaxWidth + 1); first += sizeof(TLanes))
            bits |= (uint)TLanes.Load((uint*)(coefficients + first)).LowBitsOfBytes << first;
        return Split(bits, degree, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint LowBits(uint* coefficients, int count, bool hasSlack, out TLanes all)
    {
        Debug.Assert(count <= 2 * Segment.MaxWidth && (hasSlack || count > 0));
        (uint bits, int first, all) = (0, 0, default);
        do
        {
            TLanes some = Load(coefficients, first, count, hasSlack);
            all |= some;
            bits |= (some << 31).TopBits << first;
            first += TLanes.Count;
        }
        while (first < 2 * UsualDegree || first < count);
        return bits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Split(uint bits, int degree, int count)
    {
        bits &= (1u << count) - 1;
        return (bits & ((1u << degree) - 1)) | ((bits >> degree) << 16);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Load(uint* values, int first, int count, bool hasSlack) =>
        hasSlack ? TLanes.Load(values + first) : TLanes.LoadUpTo(values, first, count);
}
