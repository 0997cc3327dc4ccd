using System.Runtime.InteropServices;

namespace Ncsa.Native.Receivers;

internal static unsafe class StreamExports
{
    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_create")]
    public static Status Create(NativeStreamOptions* options, nuint* stream) =>
        Handles.Create(options, stream, &NativeStream.Create);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_destroy")]
    public static Status Destroy(nuint stream) => NativeStream.Destroy(stream);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_add_slot")]
    public static Status AddSlot(
        nuint stream, ulong* users, nuint degree, uint* coefficients, byte* payloads, nuint equations,
        NativeStreamResult* result) =>
        NativeStream.AddSlot(stream, users, degree, coefficients, payloads, equations, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_add_slots")]
    public static Status AddSlots(nuint stream, NativeBatch* batch, NativeStreamResult* result) =>
        NativeStream.AddSlots(stream, batch, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_add_equations")]
    public static Status AddEquations(
        nuint stream, long slot, nuint degree, uint* coefficients, byte* payloads, nuint equations,
        NativeStreamResult* result) =>
        NativeStream.AddEquations(stream, slot, degree, coefficients, payloads, equations, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_skip_slots")]
    public static Status SkipSlots(nuint stream, long count, NativeStreamResult* result) =>
        NativeStream.SkipSlots(stream, count, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_known")]
    public static Status Known(nuint stream, long slot, NativePacket** packets, nuint* count) =>
        NativeStream.Known(stream, slot, packets, count);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_finish")]
    public static Status Finish(nuint stream, NativeStreamResult* result) => NativeStream.Finish(stream, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_reset")]
    public static Status Reset(nuint stream) => NativeStream.Reset(stream);
}
