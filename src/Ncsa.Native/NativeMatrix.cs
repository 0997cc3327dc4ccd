using System.Runtime.InteropServices;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Native;

/// <summary><c>ncsa_matrix</c>, field for field.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeMatrix
{
    public nuint Size;
    public ulong Field;
    public ulong Polynomial;
    public nuint PacketBytes;
    public nuint RowCount;
    public nuint ColumnCount;
    public nuint EntryCount;
    public int* RowOffsets;
    public int* Columns;
    public byte* Coefficients;
    public uint* WideCoefficients;
    public uint* Slots;
    public byte* Payloads;
    public nuint PayloadStride;
    public nuint CountFrom;
    public nuint SumsRepeats;

    /// <summary>The frame reads the payloads in place, so it can be decoded only during the caller's call.</summary>
    public readonly Frame Load(MatrixFrame target, FrameDecoder decoder)
    {
        int rows = Arguments.Count(RowCount, "The number of rows", Limits.MaxEquations);
        int entries = Arguments.Count(EntryCount, "The number of entries", int.MaxValue - 1);
        int packetBytes = Arguments.PacketBytes(PacketBytes);
        Arguments.OneOf(Coefficients, WideCoefficients, entries, "coefficients and wide_coefficients");
        var matrix = new SparseMatrix
        {
            ColumnCount = Arguments.Count(ColumnCount, "The number of columns", Limits.MaxUsers),
            RowOffsets = Arguments.Array(RowOffsets, rows == 0 ? 0 : rows + 1, "row_offsets"),
            Columns = Arguments.Array(Columns, entries, "columns"),
            Coefficients = Arguments.Optional(Coefficients, entries),
            WideCoefficients = Arguments.Optional(WideCoefficients, entries),
            Slots = Arguments.Optional(Slots, rows),
            CountFrom = Arguments.Count(CountFrom, "count_from", limit: 1),
            SumsRepeats = SumsRepeats != 0,
        };
        bool hasPayloads = !Arguments.Rows(Payloads, rows, packetBytes, PayloadStride, "payloads").IsEmpty;
        int stride = Arguments.Stride(PayloadStride, packetBytes, "payloads");
        GaloisField field = Arguments.Field(Field, Polynomial);
        return target.LoadInPlace(field, packetBytes, matrix, hasPayloads ? Payloads : null, stride, decoder);
    }
}
