using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode.Checking;
using Ncsa.Decode.Dense;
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
    private readonly ISolver _solver;
    private readonly Verifier? _verifier;
    private readonly Decoding _decoding = new();
    private readonly PacketStore _store = new();
    private readonly WorkerTeam _team;
    private readonly LaneWidth _lanes;
    private CallerPackets _callerPackets;
    private UseGuard _guard;
    private long _generation;
    private int _packetBytes;
    private int _userCount;
    private bool _areLostCleared;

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
        long before = NativeHeap.BytesOfCurrentThread;
        _lanes = options.Lanes ?? LaneWidth.Of(Kernel);
        _team = new WorkerTeam(options.Threads, options.Eagerness);
        _verifier = options.Verify ? new Verifier() : null;
        Repairer = options.Repair ? new Repairer(new BeliefPropagation(options, _lanes, _team), options.MaxDenseBytes) : null;
        _solver = CreateSolver();
        WorkingBytes = NativeHeap.BytesOfCurrentThread - before;
    }

    /// <summary>The options that the decoder was made with.</summary>
    public DecoderOptions Options { get; }

    /// <summary>The kernel that runs its planning and row operations.</summary>
    public Kernel Kernel { get; }

    /// <summary>The memory that it holds for decoding, without the packets themselves.</summary>
    public long WorkingBytes { get; private set; }

    internal ReadOnlySpan<int> ContradictingSlots => _verifier is null
        ? throw new InvalidOperationException("Nothing was checked, because the decoder's options do not set Verify.")
        : _verifier.ContradictingSlots;

    internal Repairer? Repairer { get; }

    /// <summary>Decodes a frame into the decoder's own buffer, which may be of any size.</summary>
    public DecodeResult Decode(Frame frame) => Decode(frame, default(CallerPackets));

    /// <summary>Decodes a frame into the caller's buffer.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="packets">
    /// Receives the packet of user u at u × <see cref="Frame.PacketBytes"/>, or zeros if u is not recovered.
    /// It must not overlap the frame's payloads.
    /// </param>
    public DecodeResult Decode(Frame frame, Memory<byte> packets) => Decode(frame, new CallerPackets(packets));

    /// <summary>Decodes a frame into the caller's matrix, which may have any pitch.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="packets">
    /// Receives the packet of user u in row u, or zeros if u is not recovered. Rows are <see cref="Frame.PacketBytes"/> long.
    /// The memory from its first row to its last must not overlap the frame's payloads.
    /// </param>
    public DecodeResult Decode(Frame frame, Memory2D<byte> packets) => Decode(frame, new CallerPackets(packets));

    /// <summary>Adds a batch to a frame as <see cref="Frame.AddSlots(in SlotBatch)"/> does, on this decoder's threads.</summary>
    /// <inheritdoc cref="Frame.AddSlots(in SlotBatch)" path="/exception"/>
    public void AddSlots(Frame frame, in SlotBatch batch)
    {
        ArgumentNullException.ThrowIfNull(frame);
        _guard.Enter(this);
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
        if (!_guard.TryDispose(this))
            return;
        _team.Dispose();
        _solver.Dispose();
        _verifier?.Dispose();
        _decoding.Dispose();
        _store.Release();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal FrameDecoder Current(long generation)
    {
        _guard.ThrowIfNotIdle(this);
        return generation == _generation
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
    internal ReadOnlySpan<byte> Packet(int user)
    {
        ReadOnlySpan<byte> packet = _callerPackets.IsGiven
            ? _callerPackets.Row(user, _packetBytes)
            : new ReadOnlySpan<byte>(_decoding.Packets[user], _packetBytes);
        GC.KeepAlive(this);
        return packet;
    }

    internal ReadOnlySpan2D<byte> Packets()
    {
        ClearUnrecovered();
        ReadOnlySpan2D<byte> packets = _callerPackets.IsGiven
            ? _callerPackets.Matrix(_userCount, _packetBytes)
            : new(_decoding.Packets.First, _userCount, _packetBytes, (int)_decoding.Packets.Stride - _packetBytes);
        GC.KeepAlive(this);
        return packets;
    }

    internal void CopyRecovered(Span<bool> recovered)
    {
        _decoding.Recovered.CopyTo(recovered);
        GC.KeepAlive(this);
    }

    private ISolver CreateSolver()
    {
        if (Options.PacketCheck is { } check)
        {
            var solver = new CheckedSolver(check, _lanes, peels: Options.Kind == DecoderKind.Peeling, Options.Budget);
            return Repairer is null ? solver : new CheckedRepair(Repairer, solver, check);
        }

        return Repairer ?? Options.Kind switch
        {
            DecoderKind.Gaussian => new GaussianSolver(Options.MaxDenseBytes),
            DecoderKind.Reference => new ReferenceSolver(Options.MaxIterations ?? int.MaxValue),
            _ => (ISolver)new BeliefPropagation(Options, _lanes, _team),
        };
    }

    private DecodeResult Decode(Frame frame, CallerPackets callerPackets)
    {
        ArgumentNullException.ThrowIfNull(frame);
        frame.Guard.EnterShared(frame);
        try
        {
            using MemoryHandle pin = callerPackets.Pin();
            _guard.Enter(this);
            long before = NativeHeap.BytesOfCurrentThread;
            try
            {
                return Solve(frame, callerPackets);
            }
            finally
            {
                WorkingBytes += NativeHeap.BytesOfCurrentThread - before;
                _guard.Exit();
            }
        }
        finally
        {
            frame.Guard.ExitShared();
        }
    }

    private DecodeResult Solve(Frame frame, in CallerPackets callerPackets)
    {
        // First, so that refusing the caller's buffer leaves the last result as it was.
        Rows packets = callerPackets.IsGiven ? callerPackets.RowsFor(frame) : default;
        _generation++;
        (_userCount, _packetBytes, _areLostCleared) = (frame.UserCount, frame.PacketBytes, false);
        if (!callerPackets.IsGiven)
            packets = _store.Reserve(_userCount, _packetBytes, mostWritten: frame.EquationCount);
        _callerPackets = callerPackets;

        _decoding.Begin(frame, Kernel, packets);
        _solver.Solve(_decoding);
        _decoding.UseFrame();
        _verifier?.Check(_decoding);
        if (callerPackets.IsGiven)
            ClearUnrecovered();
        return new DecodeResult(this, _generation, _decoding);
    }

    // Otherwise the caller would find an earlier frame's packet there.
    private void ClearUnrecovered()
    {
        for (int first = 0; !_areLostCleared && first < _userCount; first += 64)
        {
            for (ulong lost = ~_decoding.Recovered.Words[first / 64]; lost != 0; lost &= lost - 1)
            {
                int user = first + BitOperations.TrailingZeroCount(lost);
                if (user < _userCount)
                    NativeMemory.Clear(_decoding.Packets[user], (nuint)_packetBytes);
            }
        }

        _areLostCleared = true;
    }
}
