using System.Runtime.CompilerServices;
using Ncsa.Decode.Checking;
using Ncsa.Decode.Driving;
using Ncsa.Decode.Events;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Inactivation;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Streaming;
using Ncsa.Decode.Threading;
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
    // The extra room that keeps a small frame from growing at every slot.
    private const int SpareUsers = 64, SpareBytes = 256 * 1024;

    private readonly Arena _arena = new();
    private readonly UseGuard _guard = new(typeof(StreamingDecoder));
    private readonly Decoding _decoding = new();
    private readonly PacketStore _store = new();
    private readonly DecoderMetrics _metrics = new("stream");
    private readonly Frame _frame;
    private readonly Outcome _outcome;
    private readonly FramePackets _packets, _known;
    private readonly StreamRetries? _retries;
    private readonly EventLog _log;
    private readonly PerRule<IDriver> _drivers;
    private IDriver _driver = null!;
    private long _slotsAtFinish;
    private int _userRoom;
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
        var gate = new PacketGate(_arena, options.PacketCheck);
        var budget = new Budget(options.MaxInactivated, options.MaxDenseBytes);
        (_outcome, _log) = (new Outcome(_arena), new EventLog(_guard));
        _packets = new FramePackets(_guard, "their decoder has been reset since", _decoding, _store, gate.Delivered);
        _known = new FramePackets(_guard, "their decoder has listed another slot, or been reset", _decoding, _store, new(_arena));
        _retries = options.Retries ? new StreamRetries(_arena, _frame.Store, _decoding, gate) : null;
        _drivers = new(new Means(_arena, WorkerTeam.Alone, gate, budget), _frame.Store.Lanes);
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

    /// <summary>The number of slots in this frame so far, or <see cref="int.MaxValue"/> if skipping has passed that.</summary>
    public int SlotCount => int.CreateSaturating(NextSlot);

    /// <summary>The number that the next slot gets. A frame's first is 0.</summary>
    public long NextSlot => Math.Min(_frame.Store.NextSlot, _slotsAtFinish);

    /// <summary>The number of different users in this frame so far.</summary>
    public int UserCount => _frame.UserCount;

    /// <summary>The number of packets delivered in this frame.</summary>
    public int RecoveredCount => _packets.Users.Count;

    /// <summary>How often the packet check has said no in this frame.</summary>
    public int RejectedCount => _outcome.Rejected.Count;

    /// <summary>Whether <see cref="Finish()"/> ran out of its budget in this frame.</summary>
    public StopReason StopReason => _outcome.StopReason;

    /// <inheritdoc cref="Outcome.PlanningWork"/>
    internal long PlanningWork => _outcome.PlanningWork + _driver.PlanningWork;

    private StreamRetries Retries =>
        _retries ?? throw new InvalidOperationException("This decoder takes no retries: set Retries in its options.");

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
        _guard.EnterQuickly();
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
            return Advance(slotsAdded: 1);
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
        _guard.Enter();
        try
        {
            ThrowIfEnded();
            _frame.AddSlotsOfAnyUsers(batch, _frame.Store.Lanes, team: null);
            return Advance(batch.SlotCount);
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>Passes over some slots as if they were empty, in no time and with no memory.</summary>
    /// <exception cref="InvalidSlotException">The count is negative, or too large. The decoder is unchanged.</exception>
    public DecodeEvents SkipSlots(long count)
    {
        _guard.ThrowIfNotIdle();
        ThrowIfEnded();
        new SlotValidator(_frame.Store, NextSlot).ValidateGap(count);
        _frame.Store.NextSlot += count;
        _log.Begin();
        return End(RecoveredCount, RejectedCount, slotsAdded: 0);
    }

    /// <summary>
    /// Adds equations to an earlier slot, as if they had come with it, and returns what they unlocked. The arguments are copied.
    /// </summary>
    /// <param name="slot">The slot's number.</param>
    /// <param name="coefficients">The equations one after another, each with a coefficient for every user of that slot.</param>
    /// <param name="payloads">The equations' payloads one after another, each <see cref="PacketBytes"/> long.</param>
    /// <exception cref="InvalidSlotException">The slot has not come, or the retry is malformed. Nothing has changed.</exception>
    /// <exception cref="InvalidOperationException">The options do not set <c>Retries</c>.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DecodeEvents AddEquations(long slot, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        _guard.EnterQuickly();
        try
        {
            ThrowIfEnded();
            (int segment, int equations) = Retries.Validate(slot, coefficients, payloads);
            (int first, int firstRejected) = Begin();
            Retries.Add(_driver, segment, equations, coefficients, payloads);
            Retries.ListRetries(ref _log.Retries);
            _isOpen = true;
            return End(first, firstRejected, slotsAdded: 0);
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>A slot's known users and their packets, in the slot's order, to subtract before trying it again.</summary>
    /// <remarks>The list is valid until the next call of this, or a reset. The last call's events stay valid.</remarks>
    /// <exception cref="InvalidSlotException">The slot has not come.</exception>
    /// <exception cref="InvalidOperationException">The options do not set <c>Retries</c>.</exception>
    public PacketList Known(long slot)
    {
        ValidateHasCome(slot);
        _known.Reset();
        _known.Slot = slot;
        Retries.ListKnown(slot, _known.Users);
        return new PacketList(_known, first: 0, _known.Users.Count);
    }

    /// <summary>The number of users in a slot, which is that of the coefficients in each equation of its retries.</summary>
    /// <inheritdoc cref="Known" path="/exception"/>
    public int GetDegree(long slot)
    {
        ValidateHasCome(slot);
        return _frame.Keep(Retries.DegreeOf(slot));
    }

    /// <summary>
    /// Ends the frame with inactivation, and returns the further packets that its equations determine together.
    /// Call <see cref="Reset()"/> before the next slot. A frame may also just be reset, without this.
    /// </summary>
    public UnlockedPackets Finish() => Finish(CancellationToken.None);

    /// <summary>The same, until it is cancelled.</summary>
    /// <exception cref="OperationCanceledException">
    /// It was. The frame has ended, the packets delivered before stay valid, and <see cref="Reset()"/> starts the next.
    /// </exception>
    public UnlockedPackets Finish(CancellationToken cancellation)
    {
        _guard.Enter();
        try
        {
            ThrowIfEnded();
            (int first, int firstRejected) = Begin();
            cancellation.ThrowIfCancellationRequested();
            _decoding.Cancellation = cancellation;
            if (_retries is not null)
                AppendRetries();
            _driver.Finish();
            _packets.ListLost(UserCount, ref _log.Lost);
            _log.StopReason = StopReason;
            return new UnlockedPackets(End(first, firstRejected, slotsAdded: 0));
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
        _guard.Enter();
        try
        {
            PacketChecks.Validate(Options.PacketCheck, packetBytes);
            _frame.Reset(field, packetBytes);
            (_frame.Ids.Capacity, _frame.Store.Capacity.Slots) = (Options.MaxUsers, Options.MaxSlots);
            (_isOpen, _userRoom, _slotsAtFinish) = (false, 0, long.MaxValue);
            _log.Begin();
            _decoding.Begin(_frame, Kernel, packets: default, _outcome);
            _packets.Reset();
            _known.Reset();
            _retries?.Reset();
            _driver = _drivers.For(field);
            _driver.Open(_decoding);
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
        if (!_guard.TryDispose())
            return;
        _frame.Dispose();
        _arena.Dispose();
        _store.Release();
    }

    private void ValidateHasCome(long slot)
    {
        _guard.ThrowIfNotIdle();
        ThrowIfEnded();
        new SlotValidator(_frame.Store, slot).ValidateHasCome();
    }

    private void ThrowIfEnded()
    {
        if (!_isOpen)
            throw new InvalidOperationException("The frame has ended, by Finish or by a failure. Call Reset to start the next.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private UnlockedPackets Advance(int slotsAdded)
    {
        (int first, int firstRejected) = Begin();
        if (UserCount > _userRoom)
            Grow();
        _retries?.OpenNewSlots(slotsAdded);
        _driver.Advance();
        _retries?.Settle(_driver);
        _retries?.ListRetries(ref _log.Retries);
        _isOpen = true;
        return new UnlockedPackets(End(first, firstRejected, slotsAdded));
    }

    // If the packet check throws or memory runs out after this, the frame stays ended rather than half updated.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Recovered, int Rejected) Begin()
    {
        _isOpen = false;
        _log.Begin();
        _packets.Slot = NextSlot - 1;
        return (RecoveredCount, RejectedCount);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private DecodeEvents End(int first, int firstRejected, int slotsAdded)
    {
        if (RejectedCount > firstRejected)
            _packets.ListRejected(firstRejected, ref _log.Rejected);
        _metrics.Count(slotsAdded, RecoveredCount - first, _log.Lost.Count);
        return new DecodeEvents(_log, new PacketList(_packets, first, RecoveredCount - first));
    }

    // Inactivation sees equations only in slots. These are not the caller's, so they have no number and no capacity.
    private void AppendRetries()
    {
        (_slotsAtFinish, _frame.Store.Capacity.Slots) = (NextSlot, Limits.MaxSlots);
        Retries.AppendBatches();
        _driver.Advance();
    }

    /// <summary>Makes room for the frame's users, and more.</summary>
    private void Grow()
    {
        int spare = SpareBytes / Math.Max(PacketBytes, SpareBytes / SpareUsers);
        int room = (int)Math.Min((UserCount * 3L / 2) + spare, Options.MaxUsers);
        _outcome.Recovered.Grow(room);

        // Packets that move leave their old rows to the collector, while rows that are never written take no memory. So a large
        // store grows in steps of four, unless that nears a container's limit, which counts them all.
        int rows = room, step = Math.Min(4 << (int.Log2(room) & ~1), Options.MaxUsers);
        if ((long)UserCount * PacketBytes > SpareBytes * 4 && (long)step * PacketBytes < PacketStore.Plenty)
            rows = step;

        // Equations are expected to keep pace with the users.
        long mostWritten = (long)_frame.EquationCount * rows / UserCount;
        _decoding.Packets = _store.Reserve(rows, PacketBytes, mostWritten, keep: _packets.Users.Span);
        _driver.Grow(_userRoom = room);
    }
}
