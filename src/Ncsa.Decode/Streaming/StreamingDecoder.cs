using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Streaming;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode;

/// <summary>
/// Batched belief propagation for a receiver that gets slots one at a time, and wants each packet as early as possible.
/// </summary>
/// <remarks>
/// After any number of slots it has delivered exactly the users that the batched decoder recovers from those slots,
/// each once. It keeps its memory over <see cref="Reset()"/>, so once it has seen a frame as large it allocates nothing.
/// One thread may use it at a time.
/// </remarks>
public sealed class StreamingDecoder : IDisposable
{
    private readonly Frame _frame;
    private readonly StreamState _state;
    private readonly PerRule<IStreamDriver, StreamDriverFactory> _drivers;
    private IStreamDriver _driver = null!;
    private UseGuard _guard;
    private long _generation;
    private bool _isOpen;

    /// <summary>Creates a decoder, ready for the first slot.</summary>
    /// <param name="field">The field of the coefficients and payload symbols.</param>
    /// <param name="packetBytes">The length of every packet.</param>
    /// <param name="options">The capacity, and the optional packet check.</param>
    public StreamingDecoder(GaloisField field, int packetBytes, StreamingOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        Options = options;
        Kernel = options.Kernel ?? Kernel.Best;
        _frame = new Frame(field, packetBytes);
        _frame.Store.Lanes = options.Lanes ?? LaneWidth.Of(Kernel);
        _state = new StreamState(_frame, options);
        _drivers = new(new StreamDriverFactory(_state), _frame.Store.Lanes);
        Reset();
    }

    /// <summary>The options that the decoder was made with.</summary>
    public StreamingOptions Options { get; }

    /// <summary>The kernel that runs its planning and row operations.</summary>
    public Kernel Kernel { get; }

    /// <inheritdoc cref="Frame.Field"/>
    public GaloisField Field => _frame.Field;

    /// <inheritdoc cref="Frame.PacketBytes"/>
    public int PacketBytes => _frame.PacketBytes;

    /// <summary>The number of slots in this frame so far.</summary>
    public int SlotCount => _frame.SlotCount;

    /// <summary>The number of different users in this frame so far.</summary>
    public int UserCount => _frame.UserCount;

    /// <summary>The number of packets delivered in this frame.</summary>
    public int RecoveredCount => _state.Gate.Delivered.Count;

    /// <summary>How often the packet check has said no in this frame.</summary>
    public int RejectedCount => _state.Gate.RejectedCount;

    /// <summary>Whether <see cref="Finish"/> ran out of its budget in this frame.</summary>
    public StopReason StopReason => _state.Decoding.StopReason;

    /// <inheritdoc cref="Decoding.PlanningWork"/>
    internal long PlanningWork => _state.Decoding.PlanningWork + _driver.PlanningWork;

    /// <summary>Adds the next slot, and returns the packets that it unlocked. The arguments are copied.</summary>
    /// <param name="users">The ids of those who sent in the slot, in any order, none twice.</param>
    /// <param name="coefficients">
    /// The equations one after another, each with a coefficient for every entry of <paramref name="users"/>.
    /// </param>
    /// <param name="payloads">The equations' payloads one after another, each <see cref="PacketBytes"/> long.</param>
    /// <exception cref="InvalidSlotException">The slot is malformed or passes the capacity. The decoder is unchanged.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public UnlockedPackets AddSlot(ReadOnlySpan<ulong> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        _guard.EnterQuickly(this);
        try
        {
            ThrowIfEnded();

            // Looking up the ids misses the cache, so it starts first, and all that does not need them is done meanwhile.
            _frame.Ids.Settled.Expect(users[..Math.Min(users.Length, Segment.MaxWidth)]);
            SlotIntake<ulong>.Stage(_frame.Store, users, coefficients, payloads);
            _isOpen = false;
            _driver.CatchUp();
            _isOpen = true;
            _frame.Ids.Add(users);
            _frame.Store.Commit();
            return Advance();
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>Adds the next slots, and returns the packets that they unlocked. The batch is copied.</summary>
    /// <remarks><see cref="SlotBatch.Users"/> are taken as ids.</remarks>
    /// <exception cref="InvalidSlotException">
    /// A slot is malformed or passes the capacity. The first such is named, and the decoder is unchanged.
    /// </exception>
    /// <exception cref="ArgumentException">The batch's lists do not fit each other. The decoder is unchanged.</exception>
    public UnlockedPackets AddSlots(in SlotBatch batch)
    {
        _guard.Enter(this);
        try
        {
            ThrowIfEnded();
            _frame.AddSlotsOfAnyUsers(batch, _frame.Store.Lanes, team: null);
            return Advance();
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>
    /// Ends the frame with inactivation, and returns the further packets that its equations determine together.
    /// Call <see cref="Reset()"/> before the next slot. A frame may also just be reset, without this.
    /// </summary>
    public UnlockedPackets Finish()
    {
        _guard.Enter(this);
        try
        {
            ThrowIfEnded();
            _isOpen = false;
            int first = RecoveredCount;
            _driver.Finish();
            return new UnlockedPackets(this, _generation, first, RecoveredCount - first);
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>Forgets the frame and starts the next.</summary>
    public void Reset() => Reset(Field, PacketBytes);

    /// <summary>Forgets the frame and starts one with another field or packet length.</summary>
    public void Reset(GaloisField field, int packetBytes)
    {
        _guard.Enter(this);
        try
        {
            _frame.Reset(field, packetBytes);
            (_frame.Ids.Capacity, _frame.Store.Capacity.Slots) = (Options.MaxUsers, Options.MaxSlots);
            _isOpen = false;
            _generation++;
            _state.Reset(Kernel);
            _driver = _drivers.For(field);
            _driver.Open();
            _isOpen = true;
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>Frees the decoder's memory.</summary>
    public void Dispose()
    {
        if (!_guard.TryDispose(this))
            return;
        _frame.Dispose();
        _state.Dispose();
        _drivers.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal UserPacket Delivered(long generation, int index)
    {
        _guard.ThrowIfNotIdle(this);
        if (generation != _generation)
            throw new InvalidOperationException("These packets are stale: their decoder has been reset since.");
        int user = _state.Gate.Delivered.Span[index];
        var packet = new UserPacket(_frame.GetUserId(user), _state.Decoding.Packet(user));
        GC.KeepAlive(this);
        return packet;
    }

    private void ThrowIfEnded()
    {
        if (!_isOpen)
            throw new InvalidOperationException("The frame has ended, by Finish or by a failure. Call Reset to start the next.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private UnlockedPackets Advance()
    {
        // If the packet check throws or memory runs out, the frame stays ended rather than half updated.
        _isOpen = false;
        int first = RecoveredCount;
        _driver.Advance();
        _isOpen = true;
        return new UnlockedPackets(this, _generation, first, RecoveredCount - first);
    }
}
