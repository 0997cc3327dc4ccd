using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>A slot as C passes it. The counts are checked before they are multiplied or any array is read.</summary>
internal readonly unsafe ref struct SlotArguments
{
    private readonly long _slot;
    private readonly int _equations;

    public SlotArguments(long slot, ulong* users, nuint userCount, uint* coefficients, nuint equationCount)
    {
        CheckLimit(slot, userCount, Limits.MaxSlotUsers, "users");
        CheckLimit(slot, equationCount, Limits.MaxSlotEquations, "equations");
        (_slot, _equations) = (slot, (int)equationCount);
        Users = Arguments.Array(users, (int)userCount, "users");
        Coefficients = Arguments.Array(coefficients, (int)userCount * _equations, "coefficients");
    }

    public ReadOnlySpan<ulong> Users { get; }

    public ReadOnlySpan<uint> Coefficients { get; }

    public ReadOnlySpan<byte> Payloads(byte* payloads, int packetBytes)
    {
        CheckLimit(_slot, (nuint)_equations * (nuint)packetBytes, int.MaxValue, "payload bytes");
        return Arguments.Array(payloads, _equations * packetBytes, "payloads");
    }

    private static void CheckLimit(long slot, nuint count, int limit, string what)
    {
        if (count > (nuint)limit)
            throw new RefusalException(Status.Limit, $"Slot {slot}: {count} {what} in a slot pass the limit of {limit}.");
    }
}
