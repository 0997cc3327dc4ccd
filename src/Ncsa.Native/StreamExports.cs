using System.Runtime.InteropServices;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Native;

internal static unsafe class StreamExports
{
    private const string Kind = "ncsa_stream";

    [UnmanagedCallersOnly(EntryPoint = "ncsa_stream_create")]
    public static Status Create(NativeStreamOptions* options, nuint* stream)
    {
        try
        {
            Arguments.ClearHandle(stream);
            NativeStreamOptions given = Arguments.ReadOptions(options);
            GaloisField field = Arguments.Field(given.Field, given.Polynomial);
            int packetBytes = Arguments.Count(given.PacketBytes, "packet_bytes", Limits.MaxPacketBytes);
            *stream = Handles.Add(new NativeStream(new StreamingDecoder(field, packetBytes, new StreamingOptions
            {
                MaxUsers = Math.Min(Arguments.Cap(given.MaxUsers, Limits.MaxUsers), Limits.MaxUsers),
                MaxSlots = Math.Min(Arguments.Cap(given.MaxSlots, Limits.MaxSlots), Limits.MaxSlots),
                MaxInactivated = Arguments.Cap(given.MaxInactivated, DecoderOptions.DefaultMaxInactivated),
                MaxDenseBytes = Arguments.Cap(given.MaxDenseBytes, DecoderOptions.DefaultMaxDenseBytes),
                Kernel = Arguments.NamedKernel(given.Kernel),
                PacketCheck = given.Check is null ? null : CallBack(given),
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

    private static PacketCheck CallBack(NativeStreamOptions options) => (user, packet) =>
    {
        fixed (byte* data = packet)
            return options.Check(options.CheckContext, user, data, (nuint)packet.Length) != 0;
    };
}
