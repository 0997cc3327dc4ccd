using System.Runtime.InteropServices;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Native;

internal static unsafe class FrameExports
{
    private const string Kind = "ncsa_frame";

    public static Frame Get(nuint frame) => Handles.Get<Frame>(frame, Kind);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_frame_create")]
    public static Status Create(NativeFrameOptions* options, nuint* frame)
    {
        try
        {
            Arguments.ClearHandle(frame);
            NativeFrameOptions given = Arguments.ReadOptions(options);
            GaloisField field = Arguments.Field(given.Field, given.Polynomial);
            int packetBytes = Arguments.Count(given.PacketBytes, "packet_bytes", Limits.MaxPacketBytes);
            int userCount = Arguments.Count(given.UserCount, "user_count", Limits.MaxUsers);
            *frame = Handles.Add(userCount == 0 ? new Frame(field, packetBytes) : new Frame(field, packetBytes, userCount));
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_frame_destroy")]
    public static Status Destroy(nuint frame) => Handles.Destroy<Frame>(frame, Kind);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_frame_clear")]
    public static Status Clear(nuint frame)
    {
        try
        {
            Get(frame).Clear();
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_frame_add_slot")]
    public static Status AddSlot(nuint frame, ulong* users, nuint userCount, uint* coefficients, byte* payloads, nuint equations)
    {
        try
        {
            Frame target = Get(frame);
            var slot = new SlotArguments(target.SlotCount, users, userCount, coefficients, equations);
            target.AddSlot(slot.Users, slot.Coefficients, slot.Payloads(payloads, target.PacketBytes));
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_frame_use_payload_memory")]
    public static Status UsePayloadMemory(nuint frame, byte* memory, nuint bytes, nuint stride)
    {
        try
        {
            if (memory is null)
                throw new ArgumentException("memory is null.");
            Get(frame).UsePayloadMemory(memory, (long)bytes, Arguments.Count(stride, "stride"));
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_frame_add_slot_in_place")]
    public static Status AddSlotInPlace(
        nuint frame, ulong* users, nuint userCount, uint* coefficients, nuint firstRow, nuint equations)
    {
        try
        {
            Frame target = Get(frame);
            var slot = new SlotArguments(target.SlotCount, users, userCount, coefficients, equations);
            target.AddSlotInPlace(slot.Users, slot.Coefficients, int.CreateSaturating(firstRow));
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }
}
