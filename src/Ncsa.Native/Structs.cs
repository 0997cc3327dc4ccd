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
}

[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct NativePacket(ulong user, ReadOnlySpan<byte> packet)
{
    public readonly ulong User = user;

    // Packets lie in a decoder's pinned buffer or in the caller's memory, so their addresses are stable.
    public readonly byte* Data = (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(packet));
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeResult
{
    public nuint Size;
    public NativePacket* Packets;
    public nuint PacketCount;
    public nuint UserCount;
    public int* ContradictingSlots;
    public nuint ContradictingSlotCount;
    public long RowOperations;
    public nuint Inactivated;
    public int Iterations;
    public int StopReason;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeStreamOptions
{
    public nuint Size;
    public ulong Field;
    public ulong Polynomial;
    public nuint PacketBytes;
    public nuint MaxUsers;
    public nuint MaxSlots;
    public nuint MaxInactivated;
    public nuint MaxDenseBytes;
    public byte* Kernel;
    public delegate* unmanaged<void*, ulong, byte*, nuint, int> Check;
    public void* CheckContext;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeStreamResult
{
    public nuint Size;
    public NativePacket* Packets;
    public nuint PacketCount;
    public nuint UserCount;
    public nuint SlotCount;
    public nuint RecoveredCount;
    public int RejectedCount;
    public int StopReason;
}
