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
            (GaloisField field, int packetBytes, int userCount) = Shape(options);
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

    [UnmanagedCallersOnly(EntryPoint = "ncsa_frame_reset")]
    public static Status Reset(nuint frame, NativeFrameOptions* options)
    {
        try
        {
            Frame target = Get(frame);
            (GaloisField field, int packetBytes, int userCount) = Shape(options);
            if (userCount == 0)
                target.Reset(field, packetBytes);
            else
                target.Reset(field, packetBytes, userCount);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_frame_add_slots")]
    public static Status AddSlots(nuint frame, NativeBatch* batch)
    {
        try
        {
            Frame target = Get(frame);
            target.AddSlots(NativeBatch.Read(batch, target.PacketBytes));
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
            var slot = new SlotArguments(target.SlotCount, userCount, coefficients, equations);
            target.AddSlot(slot.Users(users), slot.Coefficients, slot.Payloads(payloads, target.PacketBytes));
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
            var slot = new SlotArguments(target.SlotCount, userCount, coefficients, equations);
            target.AddSlotInPlace(slot.Users(users), slot.Coefficients, int.CreateSaturating(firstRow));
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_frame_users")]
    public static Status Users(nuint frame, ulong* users, nuint room, nuint* count)
    {
        try
        {
            Arguments.Clear(count, "count");
            Frame source = Get(frame);
            *count = (nuint)source.UserCount;
            Span<ulong> ids = Arguments.Array(users, (int)Math.Min(room, *count), "users");
            for (int user = 0; user < ids.Length; user++)
                ids[user] = source.GetUserId(user);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    private static (GaloisField Field, int PacketBytes, int UserCount) Shape(NativeFrameOptions* options)
    {
        NativeFrameOptions given = Arguments.Read(options, "options");
        return (
            Arguments.Field(given.Field, given.Polynomial),
            Arguments.PacketBytes(given.PacketBytes),
            Arguments.Count(given.UserCount, "user_count", Limits.MaxUsers));
    }
}
