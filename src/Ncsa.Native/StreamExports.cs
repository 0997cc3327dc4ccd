using System.Runtime.InteropServices;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Native;

internal static unsafe class StreamExports
{
    public const string Kind = "ncsa_stream";

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_create")]
    public static Status Create(NativeStreamOptions* options, nuint* stream)
    {
        try
        {
            Arguments.ClearHandle(stream);
            NativeStreamOptions given = Arguments.Read(options, "options");
            GaloisField field = Arguments.Field(given.Field, given.Polynomial);
            int packetBytes = Arguments.PacketBytes(given.PacketBytes);
            *stream = Handles.Add(new NativeStream(new StreamingDecoder(field, packetBytes, new StreamingOptions
            {
                MaxUsers = Math.Min(Arguments.Cap(given.MaxUsers, Limits.MaxUsers), Limits.MaxUsers),
                MaxSlots = Math.Min(Arguments.Cap(given.MaxSlots, Limits.MaxSlots), Limits.MaxSlots),
                MaxInactivated = Arguments.Cap(given.MaxInactivated, Arguments.Defaults.MaxInactivated),
                MaxDenseBytes = Arguments.Cap(given.MaxDenseBytes, Arguments.Defaults.MaxDenseBytes),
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

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_destroy")]
    public static Status Destroy(nuint stream) => Handles.Destroy<NativeStream>(stream, Kind);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_add_slot")]
    public static Status AddSlot(
        nuint stream, ulong* users, nuint userCount, uint* coefficients, byte* payloads, nuint equations,
        NativeStreamResult* result)
    {
        try
        {
            Arguments.ClearResult(result);
            NativeStream target = Handles.Get<NativeStream>(stream, Kind);
            StreamingDecoder decoder = target.Decoder;
            var slot = new SlotArguments(decoder.SlotCount, users, userCount, coefficients, equations);
            target.Describe(decoder.AddSlot(slot.Users, slot.Coefficients, slot.Payloads(payloads, decoder.PacketBytes)), result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_add_slots")]
    public static Status AddSlots(nuint stream, NativeBatch* batch, NativeStreamResult* result)
    {
        try
        {
            Arguments.ClearResult(result);
            NativeStream target = Handles.Get<NativeStream>(stream, Kind);
            target.Describe(target.Decoder.AddSlots(NativeBatch.Read(batch, target.Decoder.PacketBytes)), result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_finish")]
    public static Status Finish(nuint stream, NativeStreamResult* result)
    {
        try
        {
            Arguments.ClearResult(result);
            NativeStream target = Handles.Get<NativeStream>(stream, Kind);
            target.Describe(target.Decoder.Finish(), result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_reset")]
    public static Status Reset(nuint stream)
    {
        try
        {
            Handles.Get<NativeStream>(stream, Kind).Decoder.Reset();
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }
}
