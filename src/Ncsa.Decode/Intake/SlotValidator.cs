using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance.Buffers;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Intake;

/// <summary>The tests that a slot must pass before it enters a store. Each failure names the slot and the cause.</summary>
/// <param name="store">Where the slot is to go.</param>
/// <param name="number">The number that it would get.</param>
internal readonly struct SlotValidator(SlotStore store, long number)
{
    private const int PairwiseDegree = 32;
    private const long LastNumber = 1L << 62;

    /// <summary>Validates that the sizes of a slot's lists agree with each other, and returns the number of equations.</summary>
    public int CountEquations(int degree, int coefficients, int? payloadBytes)
    {
        int packetBytes = store.PacketBytes;
        int equations = degree == 0 ? 0 : coefficients / degree;
        if (payloadBytes is int bytes)
        {
            if (packetBytes > 0 && bytes != (long)equations * packetBytes)
                equations = bytes / packetBytes;
            if (bytes != (long)equations * packetBytes)
                Refuse($"{bytes} payload bytes are not a whole number of {packetBytes}-byte packets");
        }

        if (coefficients != (long)equations * degree)
            Refuse($"{equations} equations over {degree} users need {(long)equations * degree} coefficients, not {coefficients}");
        return equations;
    }

    /// <summary>Validates a slot against the limits, and adds it to <paramref name="total"/>, that of all before it.</summary>
    public void ValidateSize(long degree, long equations, ref Extent total)
    {
        ValidateLimit(degree, Limits.MaxSlotUsers, "users", "a slot");
        ValidateLimit(equations, Limits.MaxSlotEquations, "equations", "a slot");
        total.Add(store.Slots.ExtentOf((int)degree, (int)equations));
        ValidateLimit(total.Slots, store.Capacity.Slots, "slots", store.Name);
        ValidateLimit(total.Edges, store.Capacity.Edges, "packet copies", store.Name);
        ValidateLimit(total.Equations, store.Capacity.Equations, "equations", store.Name);
        long mostWords = store.Capacity.Words;
        if (total.Words > mostWords)
            Refuse($"the coefficients in {store.Name} pass the limit of {(mostWords + 1) >> 28} GiB", exceedsLimit: true);
    }

    /// <summary>Validates that the number is that of an earlier slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ValidateHasCome()
    {
        if ((ulong)number >= (ulong)store.NextSlot)
            RefuseNumber();
    }

    /// <summary>Validates that so many slots can be skipped from this one on.</summary>
    public void ValidateGap(long count)
    {
        if (count < 0)
            Refuse($"slot numbers only go forward, so {count} slots cannot be skipped");
        if (count > Math.Max(LastNumber - number, 0))
            Refuse($"skipping {count} slots passes the limit of 2^62 on their numbers", exceedsLimit: true);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ValidateLimit(long count, long limit, string what, string where)
    {
        if (count > limit)
            RefuseCount(count, limit, what, where);
    }

    /// <summary>Validates that no user is outside a frame of indexes, or there twice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ValidateUsers<T>(ReadOnlySpan<T> users)
        where T : unmanaged, IBinaryInteger<T>
    {
        ulong seen = 0, repeats = 0, largest = store.HasIds ? ulong.MaxValue : (ulong)store.IndexLimit - 1;
        foreach (T user in users)
        {
            ulong id = ulong.CreateTruncating(user);
            if (id > largest || store.IndexLimit == 0 || T.IsNegative(user))
                RefuseUser(user);
            ulong bit = 1UL << (int)((id * 0x9E3779B97F4A7C15) >> 58);
            repeats |= seen & bit;
            seen |= bit;
        }

        if (repeats != 0)
            ValidateDistinct(users);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ValidateCoefficients<T>(ReadOnlySpan<T> coefficients, int degree)
        where T : unmanaged, IBinaryInteger<T>
    {
        int bad = IndexOfInvalid(coefficients, store.Field);
        if (bad >= 0)
            RefuseCoefficient(uint.CreateTruncating(coefficients[bad]), bad / degree, bad % degree);
    }

    public static int IndexOfInvalid<T>(ReadOnlySpan<T> coefficients, GaloisField field)
        where T : unmanaged, IBinaryInteger<T> =>
            coefficients.IndexOfAnyExceptInRange(T.Zero, T.CreateSaturating(field.Order - 1));

    public unsafe void ValidatePayloads(Rows payloads, long equations)
    {
        for (int equation = 0; !store.Field.FillsBytes && equation < equations; equation++)
        {
            var payload = new ReadOnlySpan<byte>(payloads[equation], store.PacketBytes);
            int bad = store.Field.IndexOfInvalidSymbol(payload);
            if (bad >= 0)
                Refuse($"payload byte {bad} of equation {equation} is {payload[bad]}, which is not in {store.Field}");
        }
    }

    [DoesNotReturn]
    public void Refuse(string reason, bool exceedsLimit = false) => throw new InvalidSlotException(number, reason, exceedsLimit);

    private void RefuseCount(long count, long limit, string what, string where) =>
        Refuse($"{count} {what} in {where} are more than the limit of {limit}", exceedsLimit: true);

    private void RefuseNumber() =>
        Refuse(number < 0 ? "no slot has a negative number" : $"it has not come yet: the next slot is {store.NextSlot}");

    private void RefuseUser<T>(T user) => Refuse(
        store.HasIds ? $"user {user} is negative" : $"user {user} is not an index of the frame's {store.IndexLimit} users");

    private void RefuseCoefficient(uint value, int equation, int position) =>
        Refuse($"coefficient {position} of equation {equation} is {value}, which is not in {store.Field}");

    private void ValidateDistinct<T>(ReadOnlySpan<T> users)
        where T : unmanaged, IBinaryInteger<T>
    {
        if (users.Length <= PairwiseDegree)
        {
            for (int i = 1; i < users.Length; i++)
            {
                if (users[..i].Contains(users[i]))
                    Refuse($"user {users[i]} appears twice");
            }

            return;
        }

        using var scratch = SpanOwner<T>.Allocate(users.Length);
        Span<T> sorted = scratch.Span;
        users.CopyTo(sorted);
        sorted.Sort();
        for (int i = 1; i < sorted.Length; i++)
        {
            if (sorted[i] == sorted[i - 1])
                Refuse($"user {sorted[i]} appears twice");
        }
    }
}
