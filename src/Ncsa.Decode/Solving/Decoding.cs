using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Kernels;

namespace Ncsa.Decode.Solving;

/// <summary>One decode in progress: the slots that a solver is handed, and where it writes what it finds.</summary>
/// <remarks>
/// Invariant: when a solver returns, the row of every recovered user holds its packet. Until then, planning runs ahead of the
/// rows. Only its maker chooses the slots. Whoever wants others decoded, as repair does, hands on its own:
/// <code>
/// the decoder's, by Begin     the frame's slots      ─┬─▶ the same Packets and Outcome
/// repair's, by Continue       a copy, less suspects  ─┘
/// </code>
/// </remarks>
internal sealed class Decoding
{
    private GaloisField? _field;
    private Rows? _payloads;

    public Frame Frame { get; private set; } = null!;

    public SlotTable Slots { get; private set; } = null!;

    public Kernel Kernel { get; private set; } = null!;

    public RowEngine Engine { get; private set; } = null!;

    /// <summary>Where each user's packet goes. Rows of users that are not recovered may be used as scratch.</summary>
    public Rows Packets { get; set; }

    public Outcome Outcome { get; private set; } = null!;

    public UserSet Recovered => Outcome.Recovered;

    /// <summary>Loops that can take long poll it. Every solver starts afresh, so none need tidy up.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <summary>The memory that a plan is replayed on.</summary>
    public ReplayRows ReplayRows =>
        new(_payloads ?? Frame.Payloads.Rows, Packets, Frame.PacketBytes, Frame.UserCount, Engine, Cancellation);

    public unsafe ReadOnlySpan<byte> Packet(int user) => new(Packets[user], Frame.PacketBytes);

    /// <summary>Starts on a frame's own slots.</summary>
    public void Begin(Frame frame, Kernel kernel, Rows packets, Outcome outcome)
    {
        if (!ReferenceEquals(frame.Field, _field))
            (Engine, _field) = (RowEngine.For(frame.Field, kernel), frame.Field);
        (Frame, Slots, Kernel, Packets, Outcome) = (frame, frame.Slots, kernel, packets, outcome);
        (_payloads, Cancellation) = (null, default);
        outcome.Reset(frame.UserCount);
    }

    /// <summary>Goes on with another decoding's work, on other slots over the same users.</summary>
    public void Continue(Decoding other, SlotTable slots, Rows payloads)
    {
        (Frame, Kernel, Engine, _field, Packets) = (other.Frame, other.Kernel, other.Engine, other._field, other.Packets);
        (Outcome, Cancellation, Slots, _payloads) = (other.Outcome, other.Cancellation, slots, payloads);
    }

    /// <inheritdoc cref="Outcome.StartOver"/>
    public void StartOver() => Outcome.StartOver(Frame.UserCount);
}
