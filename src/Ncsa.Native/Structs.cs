using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ncsa.Native;

// The structs of ncsa.h, field for field.

[StructLayout(LayoutKind.Sequential)]
internal struct NativeFrameOptions
{
    public nuint Size;
    public ulong Field;
    public ulong Polynomial;
    public nuint PacketBytes;
    public nuint UserCount;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeDecoderOptions
{
    public nuint Size;
    public uint Kind;
    public uint Verify;
    public nuint MaxIterations;
    public nuint Threads;
    public nuint MaxInactivated;
    public nuint MaxDenseBytes;
    public byte* Kernel;
    public nuint Repair;
    public NativeCheck Check;
}

[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct NativePacket(ulong user, ReadOnlySpan<byte> packet)
{
    public readonly ulong User = user;

    // Packets lie in a decoder's pinned buffer or in the caller's memory, so their addresses are stable.
    public readonly byte* Data = (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(packet));
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct NativeEquation(uint Slot, uint Equation);

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeResult
{
    public nuint Size;
    public NativePacket* Packets;
    public nuint PacketCount;
    public nuint UserCount;
    public uint* ContradictingSlots;
    public nuint ContradictingSlotCount;
    public long RowOperations;
    public nuint Inactivated;
    public int Iterations;
    public int StopReason;
    public nuint RejectedCount;
    public nuint RepairFailed;
    public NativeEquation* Suspects;
    public nuint SuspectCount;
    public nuint WithheldCount;
    public bool* Confirmed;
    public nuint ConfirmedCount;
    public uint* SuspectSlots;
    public nuint SuspectSlotCount;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeArrays
{
    public nuint Size;
    public nuint UserCount;
    public byte* Packets;
    public nuint PacketStride;
    public bool* Recovered;
    public bool* Confirmed;
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct NativeLostPacket(ulong User, long Slot);

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeEvents
{
    public nuint Size;
    public NativePacket* Packets;
    public long* Slots;
    public nuint PacketCount;
    public NativeLostPacket* Lost;
    public nuint LostCount;
    public NativeLostPacket* Open;
    public nuint OpenCount;
    public NativeLostPacket* Rejected;
    public nuint RejectedCount;
    public long* ContradictingSlots;
    public nuint ContradictingSlotCount;
    public long* RetrySlots;
    public nuint RetrySlotCount;
    public nuint StopReason;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeTrafficOptions
{
    public nuint Size;
    public ulong Field;
    public ulong Polynomial;
    public nuint PacketBytes;
    public byte* Phy;
    public byte* Degrees;
    public nuint Users;
    public nuint Slots;
    public double Load;
    public nuint Span;
    public uint Poisson;
    public uint FirstCopyNow;
    public ulong Seed;
    public double Erasure;
    public nuint NoRetry;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeTrafficResult
{
    public nuint Size;
    public ulong Field;
    public ulong Polynomial;
    public nuint PacketBytes;
    public NativeBatch* Batch;
    public nuint UserCount;
    public byte* Packets;
    public byte* Notices;
}
