using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode.Repair;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode;

/// <summary>What a <see cref="FrameDecoder"/> recovered from a frame. Users are the frame's indexes.</summary>
/// <remarks>
/// The counts can be kept. The rest is a view of the decoder's buffers, valid until it decodes again or is disposed.
/// </remarks>
public readonly struct DecodeResult
{
    private readonly FrameDecoder? _decoder;
    private readonly long _generation;
    private readonly (bool Agree, int Confirmed, int Withheld)? _repair;

    internal DecodeResult(FrameDecoder decoder, long generation, Decoding decoding)
    {
        (_decoder, _generation) = (decoder, generation);
        UserCount = decoding.Frame.UserCount;
        RecoveredCount = decoding.Recovered.Count();
        Iterations = decoding.Outcome.Iterations;
        RowOperations = decoding.Outcome.RowOperations;
        InactivatedCount = decoding.Outcome.InactivatedCount;
        SubstitutedCount = decoding.Outcome.SubstitutedCount;
        PlanningWork = decoding.Outcome.PlanningWork;
        RejectedCount = decoding.Outcome.Rejected.Count;
        if (decoder.Repairer is { } repairer)
            _repair = (repairer.EquationsAgree, repairer.Confirmed.Count(), repairer.WithheldCount);
        StopReason = Iterations == decoder.Options.MaxIterations && RecoveredCount + (_repair?.Withheld ?? 0) < UserCount
            ? StopReason.IterationLimit
            : decoding.Outcome.StopReason;
    }

    /// <summary>The number of users in the frame.</summary>
    public int UserCount { get; }

    /// <summary>The number of users whose packets were recovered.</summary>
    public int RecoveredCount { get; }

    /// <summary>The iterations of belief propagation that recovered a user, before any inactivation.</summary>
    public int Iterations { get; }

    /// <summary>The payload work: how many packet-length rows were copied, scaled or added.</summary>
    public long RowOperations { get; }

    /// <summary>The number of users carried as symbolic unknowns, in dense systems.</summary>
    public int InactivatedCount { get; }

    /// <summary>Why decoding ended.</summary>
    public StopReason StopReason { get; }

    /// <summary>
    /// The indexes, in order, of the slots whose equations contradict the recovered packets or each other.
    /// </summary>
    /// <exception cref="InvalidOperationException">
    /// <see cref="DecoderOptions.Verify"/> was not set, so nothing was checked.
    /// </exception>
    public ReadOnlySpan<int> ContradictingSlots => Decoder.ContradictingSlots;

    /// <summary>How often <see cref="DecoderOptions.PacketCheck"/> said no.</summary>
    public int RejectedCount { get; }

    /// <summary>The equations that repair left out, in order: the wrong ones, and sound ones that it could not clear.</summary>
    /// <exception cref="InvalidOperationException"><see cref="DecoderOptions.Repair"/> was not set.</exception>
    public ReadOnlySpan<SlotEquation> Suspects => Repairer.Suspects;

    /// <summary>The slots of the <see cref="Suspects"/>, in order: those with a wrong payload or a wrong list of users.</summary>
    /// <inheritdoc cref="Suspects" path="/exception"/>
    public ReadOnlySpan<int> SuspectSlots => Repairer.SuspectSlots;

    /// <summary>
    /// Whether the equations that repair kept agree. If not, the errors were too many or too much alike: no packet is confirmed,
    /// and those in doubt are withheld.
    /// </summary>
    /// <inheritdoc cref="Suspects" path="/exception"/>
    public bool EquationsAgree => (_repair ?? throw NotRepaired()).Agree;

    /// <summary>The packets that a failed repair withheld. They do not count as recovered.</summary>
    /// <inheritdoc cref="Suspects" path="/exception"/>
    public int WithheldCount => (_repair ?? throw NotRepaired()).Withheld;

    /// <summary>The number of users for which <see cref="IsConfirmed"/> holds.</summary>
    /// <inheritdoc cref="Suspects" path="/exception"/>
    public int ConfirmedCount => (_repair ?? throw NotRepaired()).Confirmed;

    /// <summary>
    /// The result as events, with users by their ids. The frame must not have been cleared, since it holds those.
    /// </summary>
    public DecodeEvents Events => Decoder.Events(StopReason);

    /// <summary>All packets, a row for each user. The rows of users that were not recovered are zero.</summary>
    public ReadOnlySpan2D<byte> Packets => Decoder.Packets();

    internal long PlanningWork { get; }

    internal int SubstitutedCount { get; }

    private FrameDecoder Decoder
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _decoder?.Current(_generation) ?? throw new InvalidOperationException("This result did not come from a decoder.");
    }

    private Repairer Repairer => Decoder.Repairer ?? throw NotRepaired();

    /// <summary>Whether the packet of the user with this index was recovered.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsRecovered(int userIndex)
    {
        FrameDecoder decoder = Decoder;
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)userIndex, (uint)UserCount, nameof(userIndex));
        return decoder.IsRecovered(userIndex);
    }

    /// <summary>Writes <see cref="IsRecovered"/> of every user to the start of <paramref name="recovered"/>.</summary>
    public void CopyRecovered(Span<bool> recovered)
    {
        FrameDecoder decoder = Decoder;
        ArgumentOutOfRangeException.ThrowIfLessThan(recovered.Length, UserCount);
        decoder.CopyRecovered(recovered[..UserCount]);
    }

    /// <summary>The packet of the user with this index.</summary>
    /// <exception cref="InvalidOperationException">The user was not recovered.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<byte> GetPacket(int userIndex) => IsRecovered(userIndex)
        ? Decoder.Packet(userIndex)
        : throw new InvalidOperationException($"User {userIndex} was not recovered.");

    /// <summary>
    /// Whether the user was recovered, and a second slot vouches for its packet: whatever is wrong within any one slot, it
    /// would have been seen or would leave this packet as it is.
    /// </summary>
    /// <inheritdoc cref="Suspects" path="/exception"/>
    public bool IsConfirmed(int userIndex)
    {
        Repairer repairer = Repairer;
        bool confirmed = IsRecovered(userIndex) && repairer.Confirmed.Contains(userIndex);
        GC.KeepAlive(repairer);
        return confirmed;
    }

    /// <summary>Writes <see cref="IsConfirmed"/> of every user to the start of <paramref name="confirmed"/>.</summary>
    /// <inheritdoc cref="Suspects" path="/exception"/>
    public void CopyConfirmed(Span<bool> confirmed)
    {
        Repairer repairer = Repairer;
        ArgumentOutOfRangeException.ThrowIfLessThan(confirmed.Length, UserCount);
        repairer.Confirmed.CopyTo(confirmed[..UserCount]);
        GC.KeepAlive(repairer);
    }

    private static InvalidOperationException NotRepaired() =>
        new("Nothing was examined, because the decoder's options do not set Repair.");
}
