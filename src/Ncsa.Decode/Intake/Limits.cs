using Ncsa.Decode.Graph;

namespace Ncsa.Decode;

/// <summary>The largest inputs that the decoders accept. Anything larger is refused with an error that names the limit.</summary>
/// <remarks>These are properties, not constants, so that a later release can raise them without callers being rebuilt.</remarks>
public static class Limits
{
    /// <summary>The most users in a frame: 2^27.</summary>
    public static int MaxUsers => 1 << 27;

    /// <summary>The most slots in a frame.</summary>
    public static int MaxSlots => 200_000_000;

    /// <summary>The most packet copies in a frame, which is the sum of its slots' degrees.</summary>
    public static int MaxTransmissions => 750_000_000;

    /// <summary>The most equations in a frame.</summary>
    public static int MaxEquations => 750_000_000;

    /// <summary>The most users in one slot.</summary>
    public static int MaxSlotUsers => Segment.MaxDegree;

    /// <summary>The most equations in one slot.</summary>
    public static int MaxSlotEquations => Segment.MaxDegree;

    /// <summary>The longest packet: 16 MiB.</summary>
    public static int MaxPacketBytes => 1 << 24;

    /// <summary>The most slots in a window: 2^24.</summary>
    public static int MaxWindow => 1 << 24;

    /// <summary>The most threads that one decoder uses.</summary>
    public static int MaxThreads => 1024;
}
