using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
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

    internal DecodeResult(FrameDecoder decoder, long generation, Decoding decoding)
    {
        (_decoder, _generation) = (decoder, generation);
        UserCount = decoding.Frame.UserCount;
        RecoveredCount = decoding.Recovered.Count();
        Iterations = decoding.Iterations;
        RowOperations = decoding.RowOperations;
        InactivatedCount = decoding.InactivatedCount;
        PlanningWork = decoding.PlanningWork;
        StopReason = Iterations == decoder.Options.MaxIterations && RecoveredCount < UserCount
            ? StopReason.IterationLimit
            : decoding.StopReason;
    }

    /// <summary>The number of users in the frame.</summary>
    public int UserCount { get; }

    /// <summary>The number of users whose packets were recovered.</summary>
    public int RecoveredCount { get; }

    /// <summary>The iterations of belief propagation that recovered a user, before any inactivation.</summary>
    public int Iterations { get; }

    /// <summary>The payload work: how many packet-length rows were copied, scaled or added.</summary>
    public long RowOperations { get; }

    /// <summary>The number of users carried as symbolic unknowns.</summary>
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

    /// <summary>All packets, a row for each user. The rows of users that were not recovered are zero.</summary>
    public ReadOnlySpan2D<byte> Packets => Decoder.Packets();

    internal long PlanningWork { get; }

    private FrameDecoder Decoder
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _decoder?.Current(_generation) ?? throw new InvalidOperationException("This result did not come from a decoder.");
    }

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
}
