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

    /// <summary>Gives the pointers their lengths. The decoders check that those agree with the offsets.</summary>
    public static SlotBatch Read(NativeBatch* batch, int packetBytes)
    {
        NativeBatch given = Arguments.Read(batch, "batch");
        int slots = Arguments.Count(given.SlotCount, "slot_count", int.MaxValue - 1);
        int transmissions = Arguments.Count(given.TransmissionCount, "transmission_count");
        int coefficients = Arguments.Count(given.CoefficientCount, "coefficient_count");
        int equations = Arguments.Count(given.EquationCount, "equation_count");
        Arguments.OneOf(given.Users, given.Ids, transmissions, "users and ids");
        Arguments.OneOf(given.Coefficients, given.WideCoefficients, coefficients, "coefficients and wide_coefficients");
        return new SlotBatch
        {
            UserOffsets = slots == 0 ? [0] : Arguments.Array(given.UserOffsets, slots + 1, "user_offsets"),
            EquationOffsets = slots == 0 ? [0] : Arguments.Array(given.EquationOffsets, slots + 1, "equation_offsets"),
            Users = Arguments.Optional(given.Users, transmissions),
            Ids = Arguments.Optional(given.Ids, transmissions),
            Coefficients = Arguments.Optional(given.Coefficients, coefficients),
            WideCoefficients = Arguments.Optional(given.WideCoefficients, coefficients),
            Payloads = Arguments.Rows(given.Payloads, equations, packetBytes, given.PayloadStride, "payloads"),
        };
    }
}
