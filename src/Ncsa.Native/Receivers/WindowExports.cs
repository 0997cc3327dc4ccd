using System.Runtime.InteropServices;

namespace Ncsa.Native.Receivers;

internal static unsafe class WindowExports
{
    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_create")]
    public static Status Create(NativeWindowOptions* options, nuint* window) =>
        Handles.Create(options, window, &NativeWindow.Create);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_destroy")]
    public static Status Destroy(nuint window) => NativeWindow.Destroy(window);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_add_slot")]
    public static Status AddSlot(
        nuint window, ulong* users, nuint degree, uint* coefficients, byte* payloads, nuint equations,
        NativeWindowResult* result) =>
        NativeWindow.AddSlot(window, users, degree, coefficients, payloads, equations, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_add_slots")]
    public static Status AddSlots(nuint window, NativeBatch* batch, NativeWindowResult* result) =>
        NativeWindow.AddSlots(window, batch, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_add_equations")]
    public static Status AddEquations(
        nuint window, long slot, nuint degree, uint* coefficients, byte* payloads, nuint equations,
        NativeWindowResult* result) =>
        NativeWindow.AddEquations(window, slot, degree, coefficients, payloads, equations, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_skip_slots")]
    public static Status SkipSlots(nuint window, long count, NativeWindowResult* result) =>
        NativeWindow.SkipSlots(window, count, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_known")]
    public static Status Known(nuint window, long slot, NativePacket** packets, nuint* count) =>
        NativeWindow.Known(window, slot, packets, count);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_continue")]
    public static Status Continue(nuint window, NativeWindowResult* result) => NativeWindow.Continue(window, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_stop")]
    public static Status Stop(nuint window, NativeWindowResult* result) => NativeWindow.Stop(window, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_finish")]
    public static Status Finish(nuint window, NativeWindowResult* result) => NativeWindow.Finish(window, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_reset")]
    public static Status Reset(nuint window) => NativeWindow.Reset(window);
}
