using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>A slot as C passes it. The counts are validated before they are multiplied or any array is read.</summary>
internal readonly unsafe ref struct SlotArguments
{
    private readonly long _slot;
    private readonly int _users, _equations;

    public SlotArguments(long slot, nuint userCount, uint* coefficients, nuint equationCount)
    {
        ValidateLimit(slot, userCount, Limits.MaxSlotUsers, "users");
        ValidateLimit(slot, equationCount, Limits.MaxSlotEquations, "equations");
        (_slot, _users, _equations) = (slot, (int)userCount, (int)equationCount);
        Coefficients = Arguments.Array(coefficients, _users * _equations, "coefficients");
    }

    public ReadOnlySpan<uint> Coefficients { get; }

    public ReadOnlySpan<ulong> Users(ulong* users) => Arguments.Array(users, _users, "users");

    public ReadOnlySpan<byte> Payloads(byte* payloads, int packetBytes)
    {
        ValidateLimit(_slot, (nuint)_equations * (nuint)packetBytes, int.MaxValue, "payload bytes");
        return Arguments.Array(payloads, _equations * packetBytes, "payloads");
    }

    private static void ValidateLimit(long slot, nuint count, int limit, string what)
    {
        if (count > (nuint)limit)
            throw new RefusalException(Status.Limit, $"Slot {slot}: {count} {what} in a slot pass the limit of {limit}.");
    }
}
