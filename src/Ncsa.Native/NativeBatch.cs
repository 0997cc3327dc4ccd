using System.Runtime.InteropServices;
using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary><c>ncsa_batch</c>, field for field.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeBatch
{
    public nuint Size;
    public nuint SlotCount;
    public int* UserOffsets;
    public int* EquationOffsets;
    public int* Users;
    public ulong* Ids;
    public nuint TransmissionCount;
    public byte* Coefficients;
    public uint* WideCoefficients;
    public nuint CoefficientCount;
    public byte* Payloads;
    public nuint EquationCount;
    public nuint PayloadStride;

    /// <summary>Gives the pointers their lengths. The decoders validate that those agree with the offsets.</summary>
    public static SlotBatch Read(NativeBatch* batch, int packetBytes)
    {
        NativeBatch given = Arguments.Read(batch, "batch");
        int transmissions = Arguments.Count(given.TransmissionCount, "transmission_count");
        int coefficients = Arguments.Count(given.CoefficientCount, "coefficient_count");
        Arguments.OneOf(given.Users, given.Ids, transmissions, "users and ids");
        Arguments.OneOf(given.Coefficients, given.WideCoefficients, coefficients, "coefficients and wide_coefficients");
        return given.ReadPayloads(packetBytes) with
        {
            UserOffsets = given.Offsets(given.UserOffsets, "user_offsets"),
            Users = Arguments.Optional(given.Users, transmissions),
            Ids = Arguments.Optional(given.Ids, transmissions),
            Coefficients = Arguments.Optional(given.Coefficients, coefficients),
            WideCoefficients = Arguments.Optional(given.WideCoefficients, coefficients),
        };
    }

    /// <summary>The part of it that anonymous slots have.</summary>
    public readonly SlotBatch ReadPayloads(int packetBytes) => new()
    {
        EquationOffsets = Offsets(EquationOffsets, "equation_offsets"),
        Payloads = Arguments.Rows(
            Payloads, Arguments.Count(EquationCount, "equation_count"), packetBytes, PayloadStride, "payloads"),
    };

    private readonly ReadOnlySpan<int> Offsets(int* offsets, string name)
    {
        if (SlotCount == 0)
            return [0];
        return Arguments.Array(offsets, Arguments.Count(SlotCount, "slot_count", int.MaxValue - 1) + 1, name);
    }
}
