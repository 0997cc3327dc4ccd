using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode.Checking;
using Ncsa.Decode.Dense;
using Ncsa.Decode.Driving;
using Ncsa.Decode.Events;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Reference;
using Ncsa.Decode.Repair;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Decode.Verification;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode;

/// <summary>Recovers the users' packets from whole frames.</summary>
/// <remarks>
/// A decoder keeps its working memory, so once it has seen a frame as large it allocates nothing. It serves frames of any field
/// and shape, one at a time: give each thread its own.
/// </remarks>
public sealed unsafe class FrameDecoder : IDisposable
{
    private readonly Arena _arena = new();
    private readonly UseGuard _guard = new(typeof(FrameDecoder));
    private readonly Decoding _decoding = new();
    private readonly PacketStore _store = new();
    private readonly DecoderMetrics _metrics = new("frame");
    private readonly Outcome _outcome;
    private readonly FramePackets _packets;
    private readonly EventLog _log;
    private readonly ISolver _solver;
    private readonly Verifier? _verifier;
    private readonly WorkerTeam _team;
    private readonly LaneWidth _lanes;
    private int _packetBytes;
    private int _userCount;
    private bool _areLostCleared;
    private bool _hasEvents;

    /// <summary>Creates a batched belief propagation decoder on one thread.</summary>
    public FrameDecoder()
        : this(new DecoderOptions())
    {
    }

    /// <summary>Creates a decoder.</summary>
    /// <exception cref="ArgumentException">An option is out of range, or does not apply to the algorithm.</exception>
    public FrameDecoder(DecoderOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        Options = options;
        Kernel = options.Kernel ?? Kernel.Best;
        _outcome = new Outcome(_arena);
        _packets = new FramePackets(_guard, "their decoder has decoded another frame since", _decoding, _store, new(_arena));
        _log = new EventLog(_guard);
        _lanes = options.Lanes ?? LaneWidth.Of(Kernel);
        _team = new WorkerTeam(options.Threads, options.Eagerness);
        _verifier = options.Verify ? new Verifier(_arena) : null;
        Repairer = options.Repair ? new Repairer(_arena, CreatePropagation(check: null), options.MaxDenseBytes) : null;
        _solver = CreateSolver();
    }

    /// <summary>The options that the decoder was made with.</summary>
    public DecoderOptions Options { get; }

    /// <summary>The kernel that runs its planning and row operations.</summary>
    public Kernel Kernel { get; }

    /// <summary>The memory that it holds for decoding, without the packets themselves.</summary>
    public long WorkingBytes => _arena.Bytes;

    internal ReadOnlySpan<int> ContradictingSlots => _verifier is null
        ? throw new InvalidOperationException("Nothing was checked, because the decoder's options do not set Verify.")
        : _verifier.ContradictingSlots;

    internal Repairer? Repairer { get; }

    /// <summary>Decodes a frame into the decoder's own buffer, which may be of any size.</summary>
    public DecodeResult Decode(Frame frame) => Decode(frame, default(CallerPackets), default);

    /// <summary>Decodes a frame into the caller's buffer.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="packets">
    /// Receives the packet of user u at u × <see cref="Frame.PacketBytes"/>, or zeros if u is not recovered.
    /// It must not overlap the frame's payloads.
    /// </param>
    public DecodeResult Decode(Frame frame, Memory<byte> packets) => Decode(frame, new CallerPackets(packets), default);

    /// <summary>Decodes a frame into the caller's matrix, which may have any pitch.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="packets">
    /// Receives the packet of user u in row u, or zeros if u is not recovered. Rows are <see cref="Frame.PacketBytes"/> long.
    /// The memory from its first row to its last must not overlap the frame's payloads.
    /// </param>
    public DecodeResult Decode(Frame frame, Memory2D<byte> packets) => Decode(frame, new CallerPackets(packets), default);

    /// <summary>Like <see cref="Decode(Frame)"/>, until it is cancelled.</summary>
    /// <exception cref="OperationCanceledException">It was. There is no result, and the decoder stays usable.</exception>
    public DecodeResult Decode(Frame frame, CancellationToken cancellation) =>
        Decode(frame, default(CallerPackets), cancellation);

    /// <summary>Like <see cref="Decode(Frame, Memory{byte})"/>, until it is cancelled.</summary>
    /// <inheritdoc cref="Decode(Frame, CancellationToken)" path="/exception"/>
    public DecodeResult Decode(Frame frame, Memory<byte> packets, CancellationToken cancellation) =>
        Decode(frame, new CallerPackets(packets), cancellation);

    /// <summary>Like <see cref="Decode(Frame, Memory2D{byte})"/>, until it is cancelled.</summary>
    /// <inheritdoc cref="Decode(Frame, CancellationToken)" path="/exception"/>
    public DecodeResult Decode(Frame frame, Memory2D<byte> packets, CancellationToken cancellation) =>
        Decode(frame, new CallerPackets(packets), cancellation);

    /// <summary>Adds a batch to a frame as <see cref="Frame.AddSlots(in SlotBatch)"/> does, on this decoder's threads.</summary>
    /// <inheritdoc cref="Frame.AddSlots(in SlotBatch)" path="/exception"/>
    public void AddSlots(Frame frame, in SlotBatch batch)
    {
        ArgumentNullException.ThrowIfNull(frame);
        _guard.Enter();
        try
        {
            frame.AddSlots(batch, _lanes, _team);
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>Frees the working memory and ends the decoder's threads.</summary>
    public void Dispose()
    {
        if (!_guard.TryDispose())
            return;
        _team.Dispose();
        _arena.Dispose();
        _store.Release();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal FrameDecoder Current(long generation)
    {
        _guard.ThrowIfNotIdle();
        return generation == _log.Call
            ? this
            : throw new InvalidOperationException("This result is stale: its decoder has decoded another frame since.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal bool IsRecovered(int user)
    {
        bool recovered = _decoding.Recovered.Contains(user);
        GC.KeepAlive(this);
        return recovered;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal ReadOnlySpan<byte> Packet(int user) => _packets.PacketOf(user);

    internal ReadOnlySpan2D<byte> Packets()
    {
        ClearUnrecovered();
        ReadOnlySpan2D<byte> packets = _packets.CallerPackets.IsGiven
            ? _packets.CallerPackets.Matrix(_userCount, _packetBytes)
            : new(_decoding.Packets.First, _userCount, _packetBytes, (int)_decoding.Packets.Stride - _packetBytes);
        GC.KeepAlive(this);
        return packets;
    }

    internal void CopyRecovered(Span<bool> recovered)
    {
        _decoding.Recovered.CopyTo(recovered);
        GC.KeepAlive(this);
    }

    /// <summary>The last result as events, which are listed only for those who ask.</summary>
    internal DecodeEvents Events(StopReason stopReason)
    {
        if (!_hasEvents)
        {
            _packets.Users.Count = _log.Lost.Count = _log.Rejected.Count = 0;
            for (int user = 0; (user = _outcome.Recovered.Next(user, _userCount)) < _userCount; user++)
                _packets.Users.Add(user);
            _packets.ListLost(_userCount, ref _log.Lost);
            _packets.ListRejected(first: 0, ref _log.Rejected);
            _log.Contradicting.Reserve(_verifier is null ? 0 : (int)_packets.Slot + 1);
            foreach (int slot in _verifier is null ? [] : _verifier.ContradictingSlots)
                _log.Contradicting.Add(slot);
            (_log.StopReason, _hasEvents) = (stopReason, true);
        }

        return new DecodeEvents(_log, new PacketList(_packets, first: 0, _packets.Users.Count));
    }

    private ISolver CreateSolver() => Options switch
    {
        { Kind: DecoderKind.Gaussian } => new GaussianSolver(_arena, Options.MaxDenseBytes),
        { Kind: DecoderKind.Reference } => new ReferenceSolver(Options.MaxIterations ?? int.MaxValue),
        { Repair: true, PacketCheck: { } check } => new CheckedRepair(_arena, Repairer!, CreatePropagation(check), check),
        _ => Repairer ?? (ISolver)CreatePropagation(Options.PacketCheck),
    };

    private BeliefPropagation CreatePropagation(PacketCheck? check)
    {
        (WorkerTeam team, PacketGate? gate) = check is null ? (_team, null) : (WorkerTeam.Alone, new PacketGate(_arena, check));
        var means = new Means(_arena, team, gate, Options.Budget) { MaxIterations = Options.MaxIterations ?? int.MaxValue };
        return new BeliefPropagation(means, _lanes, peels: Options.Kind == DecoderKind.Peeling);
    }

    private DecodeResult Decode(Frame frame, CallerPackets callerPackets, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(frame);
        frame.Guard.EnterShared();
        try
        {
            using MemoryHandle pin = callerPackets.Pin();
            _guard.Enter();
            try
            {
                return Solve(frame, callerPackets, cancellation);
            }
            finally
            {
                _guard.Exit();
            }
        }
        finally
        {
            frame.Guard.ExitShared();
        }
    }

    private DecodeResult Solve(Frame frame, in CallerPackets callerPackets, CancellationToken cancellation)
    {
        // First, so that refusing the caller's buffer leaves the last result as it was.
        Rows packets = callerPackets.IsGiven ? callerPackets.RowsFor(frame) : default;
        PacketChecks.Validate(Options.PacketCheck, frame.PacketBytes);
        cancellation.ThrowIfCancellationRequested();
        _log.Begin();
        _packets.Expire();
        (_userCount, _packetBytes, _areLostCleared, _hasEvents) = (frame.UserCount, frame.PacketBytes, false, false);
        if (!callerPackets.IsGiven)
            packets = _store.Reserve(_userCount, _packetBytes, mostWritten: frame.EquationCount);
        _decoding.Begin(frame, Kernel, packets, _outcome);
        _decoding.Cancellation = cancellation;
        _packets.Reset(callerPackets);
        _packets.Slot = frame.SlotCount - 1;

        _solver.Solve(_decoding);
        _verifier?.Verify(_decoding);
        if (callerPackets.IsGiven)
            ClearUnrecovered();
        var result = new DecodeResult(this, _log.Call, _decoding);
        _metrics.Count(frame.SlotCount, result.RecoveredCount, lost: _userCount - result.RecoveredCount);
        return result;
    }

    // Otherwise the caller would find an earlier frame's packet there.
    private void ClearUnrecovered()
    {
        for (int user = 0; !_areLostCleared && (user = _outcome.Recovered.NextAbsent(user, _userCount)) < _userCount; user++)
            NativeMemory.Clear(_decoding.Packets[user], (nuint)_packetBytes);
        _areLostCleared = true;
    }
}
