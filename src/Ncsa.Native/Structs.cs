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
internal unsafe struct NativePacket
{
    public ulong User;
    public byte* Data;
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
