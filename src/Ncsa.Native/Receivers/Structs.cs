using System.Runtime.InteropServices;

namespace Ncsa.Native.Receivers;

// The receivers' structs of ncsa.h, field for field.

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
    public NativeCheck Check;
    public nuint Retries;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeStreamResult : IReceiverResult
{
    public nuint Size;
    public NativePacket* Packets;
    public nuint PacketCount;
    public nuint UserCount;
    public nuint SlotCount;
    public nuint RecoveredCount;
    public int RejectedCount;
    public int StopReason;
    public NativeEvents* Events;
    public long NextSlot;

    public static string Kind => "ncsa_stream";
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeWindowOptions
{
    public nuint Size;
    public ulong Field;
    public ulong Polynomial;
    public nuint PacketBytes;
    public nuint Window;
    public nuint MaxTransmissions;
    public nuint MaxPacketsPerCall;
    public long FirstSlot;
    public byte* Kernel;
    public NativeCheck Check;
    public nuint Retries;
    public nuint Verify;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeWindowResult : IReceiverResult
{
    public nuint Size;
    public NativePacket* Packets;
    public long* Slots;
    public nuint PacketCount;
    public NativeLostPacket* Lost;
    public nuint LostCount;
    public long TotalSlots;
    public long TotalRecovered;
    public long TotalLost;
    public long TotalRejected;
    public nuint OpenCount;
    public nuint WaitingCount;
    public nuint WorkingBytes;
    public nuint HasBacklog;
    public NativeEvents* Events;
    public long NextSlot;
    public long TotalIgnoredRetries;
    public long TotalContradictions;

    public static string Kind => "ncsa_window";
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeAnonymousOptions
{
    public nuint Size;
    public nuint PacketBytes;
    public nuint SlotCount;
    public nuint Span;
    public nuint Window;
    public long FirstSlot;
    public nuint Retries;
    public nuint MaxDimension;
    public byte* Kernel;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeAnonymousResult : IReceiverResult
{
    public nuint Size;
    public NativeEvents* Events;
    public long NextSlot;
    public long TotalRecovered;
    public long TotalUnexplained;
    public long TotalOversized;
    public long TotalIgnoredRetries;
    public nuint WorkingBytes;

    public static string Kind => "ncsa_anonymous";
}
