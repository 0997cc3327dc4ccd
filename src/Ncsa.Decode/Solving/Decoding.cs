using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Kernels;

namespace Ncsa.Decode.Solving;

/// <summary>One decode in progress: what a solver works with, and what it leaves for the result.</summary>
internal sealed class Decoding : IDisposable
{
    private GaloisField? _field;

    public Frame Frame { get; private set; } = null!;

    public Kernel Kernel { get; private set; } = null!;

    public RowEngine Engine { get; private set; } = null!;

    /// <summary>Where each user's packet goes. Rows of users that are not recovered may be used as scratch.</summary>
    public Rows Packets { get; set; }

    public UserSet Recovered { get; } = new();

    /// <summary>The memory that a plan is replayed on.</summary>
    public ReplayRows ReplayRows => new(Frame.Payloads.Rows, Packets, Frame.PacketBytes, Frame.UserCount, Engine);

    public int Iterations { get; set; }

    public long RowOperations { get; set; }

    public int InactivatedCount { get; set; }

    public StopReason StopReason { get; set; }

    /// <summary>Slots and edges that planning looked at, by which tests pin its growth without a clock.</summary>
    public long PlanningWork { get; set; }

    public unsafe ReadOnlySpan<byte> Packet(int user) => new(Packets[user], Frame.PacketBytes);

    public void Begin(Frame frame, Kernel kernel, Rows packets)
    {
        if (!ReferenceEquals(frame.Field, _field))
            (Engine, _field) = (RowEngine.For(frame.Field, kernel), frame.Field);
        (Frame, Kernel, Packets) = (frame, kernel, packets);
        Recovered.Reset(frame.UserCount);
        (Iterations, RowOperations, InactivatedCount, StopReason, PlanningWork) = (0, 0, 0, StopReason.Finished, 0);
    }

    public void Dispose() => Recovered.Dispose();
}
