using System.Runtime.InteropServices;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Native;

internal static unsafe class WindowExports
{
    public const string Kind = "ncsa_window";

    private static readonly WindowOptions Defaults = new() { Window = 1 };

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_create")]
    public static Status Create(NativeWindowOptions* options, nuint* window)
    {
        try
        {
            Arguments.ClearHandle(window);
            NativeWindowOptions given = Arguments.Read(options, "options");
            GaloisField field = Arguments.Field(given.Field, given.Polynomial);
            *window = Handles.Add(new NativeWindow(new WindowDecoder(field, Arguments.PacketBytes(given.PacketBytes), new()
            {
                Window = Arguments.Count(given.Window, "window", Limits.MaxWindow),
                MaxTransmissions = Math.Min(Arguments.Cap(given.MaxTransmissions, int.MaxValue), Defaults.MaxTransmissions),
                MaxPacketsPerCall = Arguments.Cap(given.MaxPacketsPerCall, Defaults.MaxPacketsPerCall),
                FirstSlot = given.FirstSlot,
                Kernel = Arguments.NamedKernel(given.Kernel),
                PacketCheck = given.Check.ToDelegate(),
            })));
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_destroy")]
    public static Status Destroy(nuint window) => Handles.Destroy<NativeWindow>(window, Kind);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_add_slot")]
    public static Status AddSlot(
        nuint window, ulong* users, nuint userCount, uint* coefficients, byte* payloads, nuint equations,
        NativeWindowResult* result)
    {
        try
        {
            NativeWindow target = Begin(window, result);
            WindowDecoder decoder = target.Decoder;
            long number = decoder.Options.FirstSlot + decoder.SlotCount;
            var slot = new SlotArguments(number, users, userCount, coefficients, equations);
            target.Describe(decoder.AddSlot(slot.Users, slot.Coefficients, slot.Payloads(payloads, decoder.PacketBytes)), result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_add_slots")]
    public static Status AddSlots(nuint window, NativeBatch* batch, NativeWindowResult* result)
    {
        try
        {
            NativeWindow target = Begin(window, result);
            target.Describe(target.Decoder.AddSlots(NativeBatch.Read(batch, target.Decoder.PacketBytes)), result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_continue")]
    public static Status Continue(nuint window, NativeWindowResult* result)
    {
        try
        {
            NativeWindow target = Begin(window, result);
            target.Describe(target.Decoder.Continue(), result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_finish")]
    public static Status Finish(nuint window, NativeWindowResult* result)
    {
        try
        {
            NativeWindow target = Begin(window, result);
            target.Describe(target.Decoder.Finish(), result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_window_reset")]
    public static Status Reset(nuint window)
    {
        try
        {
            Handles.Get<NativeWindow>(window, Kind).Decoder.Reset();
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    private static NativeWindow Begin(nuint window, NativeWindowResult* result)
    {
        Arguments.ClearResult(result);
        return Handles.Get<NativeWindow>(window, Kind);
    }
}
