using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>
/// The checks that a slot must pass before any of it enters a frame. Each failure names the slot and the cause.
/// </summary>
internal readonly struct SlotValidator(Frame frame)
{
    private const int PairwiseDegree = 32;

    /// <summary>Checks that the sizes agree with each other and with the limits, and returns the number of equations.</summary>
    public int CountEquations(int degree, int coefficients, int? payloadBytes)
    {
        int packetBytes = frame.PacketBytes;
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

        SlotTable slots = frame.Slots;
        CheckLimit(degree, Limits.MaxSlotUsers, "users in a slot");
        CheckLimit(equations, Limits.MaxSlotEquations, "equations in a slot");
        CheckLimit(slots.SlotCount + 1, frame.SlotCapacity, "slots in a frame");
        CheckLimit(slots.EdgeCount + degree, Limits.MaxTransmissions, "packet copies in a frame");
        CheckLimit(slots.EquationCount + equations, Limits.MaxEquations, "equations in a frame");
        return equations;
    }

    public void CheckLimit(int count, int limit, string what)
    {
        if (count > limit)
        {
            throw new InvalidSlotException(
                frame.SlotCount, $"{count} {what} are more than the limit of {limit}", exceedsLimit: true);
        }
    }

    /// <summary>Checks that no user is outside a frame of indexes, or there twice.</summary>
    public void CheckUsers<T>(ReadOnlySpan<T> users, NativeBuffer<ulong> scratch)
        where T : unmanaged, IBinaryInteger<T>
    {
        ulong seen = 0, repeats = 0, userCount = (ulong)frame.UserCount;
        foreach (T user in users)
        {
            ulong id = ulong.CreateTruncating(user);
            if (!frame.HasIds && id >= userCount)
                Refuse($"user {user} is not an index of the frame's {userCount} users");
            ulong bit = 1UL << (int)((id * 0x9E3779B97F4A7C15) >> 58);
            repeats |= seen & bit;
            seen |= bit;
        }

        if (repeats != 0)
            CheckDistinct(users, scratch);
    }

    public void CheckCoefficients(ReadOnlySpan<uint> coefficients, int degree)
    {
        GaloisField field = frame.Field;
        int bad = coefficients.IndexOfAnyExceptInRange(0u, (uint)(field.Order - 1));
        if (bad >= 0)
            Refuse($"coefficient {bad % degree} of equation {bad / degree} is {coefficients[bad]}, which is not in {field}");
    }

    public void CheckPayload(ReadOnlySpan<byte> payload, int equation)
    {
        int bad = frame.Field.IndexOfInvalidSymbol(payload);
        if (bad >= 0)
            Refuse($"payload byte {bad} of equation {equation} is {payload[bad]}, which is not in {frame.Field}");
    }

    [DoesNotReturn]
    public void Refuse(string reason) => throw new InvalidSlotException(frame.SlotCount, reason);

    private void CheckDistinct<T>(ReadOnlySpan<T> users, NativeBuffer<ulong> scratch)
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

        Span<ulong> sorted = scratch.AsSpan(users.Length);
        for (int i = 0; i < users.Length; i++)
            sorted[i] = ulong.CreateTruncating(users[i]);
        sorted.Sort();
        for (int i = 1; i < sorted.Length; i++)
        {
            if (sorted[i] == sorted[i - 1])
                Refuse($"user {sorted[i]} appears twice");
        }
    }
}
