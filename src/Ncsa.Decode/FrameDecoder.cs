using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Dense;
using Ncsa.Decode.Verification;
using Ncsa.Kernels;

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
    private Memory<byte>? _callerPackets;
    private UseGuard _guard;
    private long _generation;
    private int _packetBytes;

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
        _verifier = options.Verify ? new Verifier() : null;
        _solver = options.Kind switch
        {
            DecoderKind.Gaussian => new GaussianSolver(options.MaxDenseBytes),
            DecoderKind.Reference => new ReferenceSolver(options.MaxIterations ?? int.MaxValue),
            _ => new BeliefPropagation(options),
        };
    }

    /// <summary>The options that the decoder was made with.</summary>
    public DecoderOptions Options { get; }

    /// <summary>The kernel that runs its row operations.</summary>
    public Kernel Kernel { get; }

    internal ReadOnlySpan<int> ContradictingSlots => _verifier is null
        ? throw new InvalidOperationException("Nothing was checked, because the decoder's options do not set Verify.")
        : _verifier.ContradictingSlots;

    /// <summary>Decodes a frame into the decoder's own buffer, which may be of any size.</summary>
    public DecodeResult Decode(Frame frame) => Decode(frame, callerPackets: null);

    /// <summary>Decodes a frame into the caller's buffer.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="packets">
    /// Receives the packet of user u at u × <see cref="Frame.PacketBytes"/>, or zeros if u is not recovered.
    /// It must not overlap the frame's payloads.
    /// </param>
    public DecodeResult Decode(Frame frame, Memory<byte> packets) => Decode(frame, callerPackets: packets);

    /// <summary>Frees the working memory and ends the decoder's threads.</summary>
    public void Dispose()
    {
        if (!_guard.TryDispose(this))
            return;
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
        ReadOnlySpan<byte> packet = _callerPackets is { } packets
            ? packets.Span.Slice(user * _packetBytes, _packetBytes)
            : new ReadOnlySpan<byte>(_decoding.Packets[user], _packetBytes);
        GC.KeepAlive(this);
        return packet;
    }

    private static Rows CallerRows(Frame frame, byte* packets, int length)
    {
        long needed = (long)frame.UserCount * frame.PacketBytes;
        if (length < needed)
        {
            throw new ArgumentException(
                $"{frame.UserCount} packets of {frame.PacketBytes} bytes need {needed} bytes, but the buffer has {length}.",
                nameof(packets));
        }

        return frame.Payloads.Overlaps(packets, needed)
            ? throw new ArgumentException("The packet buffer overlaps the frame's payloads.", nameof(packets))
            : new Rows(packets, frame.PacketBytes);
    }

    private DecodeResult Decode(Frame frame, Memory<byte>? callerPackets)
    {
        ArgumentNullException.ThrowIfNull(frame);
        frame.Guard.EnterShared(frame);
        try
        {
            using MemoryHandle pin = callerPackets?.Pin() ?? default;
            _guard.Enter(this);
            try
            {
                return Solve(frame, callerPackets, (byte*)pin.Pointer);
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

    private DecodeResult Solve(Frame frame, Memory<byte>? callerPackets, byte* pinned)
    {
        _generation++;
        Rows packets = callerPackets is { } memory
            ? CallerRows(frame, pinned, memory.Length)
            : _store.Reserve(frame.UserCount, frame.PacketBytes);
        (_callerPackets, _packetBytes) = (callerPackets, frame.PacketBytes);

        _decoding.Begin(frame, Kernel, packets);
        _solver.Solve(_decoding);
        _verifier?.Check(_decoding);
        if (callerPackets is not null)
            ClearUnrecovered(frame.UserCount, packets);
        return new DecodeResult(this, _generation, _decoding);
    }

    // Otherwise the caller would find an earlier frame's packet there.
    private void ClearUnrecovered(int userCount, Rows packets)
    {
        for (int first = 0; first < userCount; first += 64)
        {
            for (ulong lost = ~_decoding.Recovered.Words[first / 64]; lost != 0; lost &= lost - 1)
            {
                int user = first + BitOperations.TrailingZeroCount(lost);
                if (user < userCount)
                    NativeMemory.Clear(packets[user], (nuint)_packetBytes);
            }
        }
    }
}
