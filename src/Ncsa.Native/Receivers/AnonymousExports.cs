using System.Runtime.InteropServices;

namespace Ncsa.Native.Receivers;

internal static unsafe class AnonymousExports
{
    [UnmanagedCallersOnly(EntryPoint = "ncsa_anonymous_create")]
    public static Status Create(NativeAnonymousOptions* options, nuint* anonymous) =>
        Handles.Create(options, anonymous, &NativeAnonymous.Create);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_anonymous_destroy")]
    public static Status Destroy(nuint anonymous) => NativeAnonymous.Destroy(anonymous);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_anonymous_add_slot")]
    public static Status AddSlot(nuint anonymous, byte* payloads, nuint count, NativeAnonymousResult* result) =>
        NativeAnonymous.AddSlot(anonymous, users: null, userCount: 0, coefficients: null, payloads, count, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_anonymous_add_slots")]
    public static Status AddSlots(nuint anonymous, NativeBatch* batch, NativeAnonymousResult* result) =>
        NativeAnonymous.AddSlots(anonymous, batch, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_anonymous_add_payloads")]
    public static Status AddPayloads(nuint anonymous, long slot, byte* payloads, nuint count, NativeAnonymousResult* result) =>
        NativeAnonymous.AddEquations(anonymous, slot, userCount: 0, coefficients: null, payloads, count, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_anonymous_skip_slots")]
    public static Status SkipSlots(nuint anonymous, long count, NativeAnonymousResult* result) =>
        NativeAnonymous.SkipSlots(anonymous, count, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_anonymous_known")]
    public static Status Known(nuint anonymous, long slot, NativePacket** packets, nuint* count) =>
        NativeAnonymous.Known(anonymous, slot, packets, count);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_anonymous_copies")]
    public static Status Copies(nuint anonymous, long* slots, nuint room, nuint* count) =>
        NativeAnonymous.Copies(anonymous, slots, room, count);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_anonymous_finish")]
    public static Status Finish(nuint anonymous, NativeAnonymousResult* result) => NativeAnonymous.Finish(anonymous, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_anonymous_reset")]
    public static Status Reset(nuint anonymous) => NativeAnonymous.Reset(anonymous);
}
