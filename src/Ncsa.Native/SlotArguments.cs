using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>A slot as C passes it. The counts are checked before they are multiplied or any array is read.</summary>
internal readonly unsafe ref struct SlotArguments
{
    private readonly int _slot;
    private readonly int _equations;

    public SlotArguments(int slot, ulong* users, nuint userCount, uint* coefficients, nuint equationCount)
    {
        if (userCount > (nuint)Limits.MaxSlotUsers)
            throw new InvalidSlotException(slot, $"{userCount} users in a slot are more than the limit of {Limits.MaxSlotUsers}");
        if (equationCount > (nuint)Limits.MaxSlotEquations)
            throw new InvalidSlotException(slot, $"{equationCount} equations in a slot are more than the limit of {Limits.MaxSlotEquations}");

        (_slot, _equations) = (slot, (int)equationCount);
        Users = Arguments.Array(users, (int)userCount, "users");
        Coefficients = Arguments.Array(coefficients, (int)userCount * _equations, "coefficients");
    }

    public ReadOnlySpan<ulong> Users { get; }

    public ReadOnlySpan<uint> Coefficients { get; }

    public ReadOnlySpan<byte> Payloads(byte* payloads, int packetBytes) => (long)_equations * packetBytes <= int.MaxValue
        ? Arguments.Array(payloads, _equations * packetBytes, "payloads")
        : throw new InvalidSlotException(_slot, "its payloads are more than the limit of 2 GiB");
}
