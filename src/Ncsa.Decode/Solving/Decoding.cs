using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Kernels;

namespace Ncsa.Decode.Solving;

/// <summary>One decode in progress: what a solver works with, and what it leaves for the result.</summary>
internal sealed class Decoding : IDisposable
{
    private GaloisField? _field;
    private Rows? _payloads;

    public Frame Frame { get; private set; } = null!;

    /// <summary>The slots to decode: the frame's, or a copy from which repair has left equations out.</summary>
    public SlotTable Slots { get; private set; } = null!;

    public Kernel Kernel { get; private set; } = null!;

    public RowEngine Engine { get; private set; } = null!;

    /// <summary>Where each user's packet goes. Rows of users that are not recovered may be used as scratch.</summary>
    public Rows Packets { get; set; }

    public UserSet Recovered { get; } = new();

    /// <summary>The memory that a plan is replayed on.</summary>
    public ReplayRows ReplayRows => new(_payloads ?? Frame.Payloads.Rows, Packets, Frame.PacketBytes, Frame.UserCount, Engine);

    public int Iterations { get; set; }

    public long RowOperations { get; set; }

    public int InactivatedCount { get; set; }

    public int RejectedCount { get; set; }

    public StopReason StopReason { get; set; }

    /// <summary>Slots and edges that planning looked at, by which tests pin its growth without a clock.</summary>
    public long PlanningWork { get; set; }

    public unsafe ReadOnlySpan<byte> Packet(int user) => new(Packets[user], Frame.PacketBytes);

    public void Begin(Frame frame, Kernel kernel, Rows packets)
    {
        if (!ReferenceEquals(frame.Field, _field))
            (Engine, _field) = (RowEngine.For(frame.Field, kernel), frame.Field);
        (Frame, Kernel, Packets) = (frame, kernel, packets);
        (RowOperations, PlanningWork, RejectedCount) = (0, 0, 0);
        UseFrame();
        StartOver();
    }

    /// <summary>Forgets the result, but not the work that it took.</summary>
    public void StartOver()
    {
        Recovered.Reset(Frame.UserCount);
        (Iterations, InactivatedCount, StopReason) = (0, 0, StopReason.Finished);
    }

    /// <summary>Reads other slots and payloads in place of the frame's, which other decoders may share.</summary>
    public void Use(SlotTable slots, Rows payloads) => (Slots, _payloads) = (slots, payloads);

    public void UseFrame() => (Slots, _payloads) = (Frame.Slots, null);

    public void Dispose() => Recovered.Dispose();
}
