using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Retries;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Windows;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode;

/// <summary>
/// Batched belief propagation on a sliding window of slots, for a receiver that never stops. Its memory follows the window alone:
/// after two windows of slots, only a new peak of traffic makes a buffer grow.
/// </summary>
/// <remarks>
/// When slot t arrives, slot t − <see cref="WindowOptions.Window"/> is retired first. A packet is open while a slot in the window
/// lists its id. It closes with the last of them, is reported lost unless it was recovered, and from then on its id names a new
/// packet. One thread may use the decoder at a time.
/// </remarks>
public sealed class WindowDecoder : IDisposable
{
    // A backlog may be as long as the window, or as this if that is more.
    private const int LeastBacklog = 1 << 16;

    private readonly Arena _arena = new();
    private readonly UseGuard _guard = new(typeof(WindowDecoder));
    private readonly DecoderMetrics _metrics = new("window");
    private readonly WindowState _state;
    private readonly BatchIntake _batches;
    private readonly PerRule<IWindowDriver> _drivers;
    private IWindowDriver _driver = null!;
    private long _stoppedCount;
    private bool _isSound;

    /// <summary>Creates a decoder, ready for the first slot.</summary>
    /// <param name="field">The field of the coefficients and payload symbols.</param>
    /// <param name="packetBytes">The length of every packet, or 0 to learn only who is recovered.</param>
    /// <param name="options">The window, and the optional cap and packet check.</param>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    public WindowDecoder(GaloisField field, int packetBytes, WindowOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        (Options, Kernel) = (options, options.Kernel ?? Kernel.Best);
        _state = new WindowState(_arena, _guard, options);
        _state.Store.Lanes = options.Lanes ?? LaneWidth.Of(Kernel);
        _batches = new BatchIntake(_state.Store);
        _drivers = new(new WindowDriverFactory(_arena, _state), _state.Store.Lanes);
        Reset(field, packetBytes);
    }

    /// <summary>The options that the decoder was made with.</summary>
    public WindowOptions Options { get; }

    /// <summary>The kernel that validates its slots and runs its row operations.</summary>
    public Kernel Kernel { get; }

    /// <summary>The field of the coefficients and payload symbols.</summary>
    public GaloisField Field => _state.Store.Field;

    /// <summary>The length of every packet and payload.</summary>
    public int PacketBytes => _state.Store.PacketBytes;

    /// <summary>The number of slots added or skipped.</summary>
    public long SlotCount => NextSlot - Options.FirstSlot;

    /// <summary>The number that the next slot gets.</summary>
    public long NextSlot => _state.Store.NextSlot;

    /// <summary>The number of packets delivered.</summary>
    public long RecoveredCount { get; internal set; }

    /// <summary>The number of packets reported lost.</summary>
    public long LostCount { get; internal set; }

    /// <summary>How often the packet check has said no.</summary>
    public long RejectedCount { get; private set; }

    /// <summary>How often a slot has contradicted its packets, if the decoder verifies.</summary>
    public long ContradictionCount { get; private set; }

    /// <summary>The retries that came after their slot had been retired.</summary>
    public long IgnoredRetryCount { get; private set; }

    /// <summary>The number of packets that are open now.</summary>
    public int OpenCount => _state.Graph.OpenCount;

    /// <summary>
    /// The open packets that are not recovered yet. While decoding keeps up it stays well below <see cref="OpenCount"/>, and
    /// under overload it nears it.
    /// </summary>
    public int WaitingCount => (int)(_state.Graph.Users.OpenedCount - RecoveredCount - LostCount - _stoppedCount);

    /// <summary>
    /// Whether <see cref="WindowOptions.MaxPacketsPerCall"/> left work for <see cref="Continue"/> or later slots.
    /// </summary>
    public bool HasBacklog { get; private set; }

    /// <summary>The memory that it holds, with payloads and packets.</summary>
    public long WorkingBytes => _arena.Bytes + _state.ManagedBytes;

    private WindowWatch Retries => Options.Retries
        ? _state.Watch!
        : throw new InvalidOperationException("This decoder takes no retries: set Retries in its options.");

    /// <summary>Adds the next slot, and returns what was recovered and lost. The arguments are copied.</summary>
    /// <param name="users">The ids of those who sent in the slot, in any order, none twice.</param>
    /// <param name="coefficients">
    /// The equations one after another, each with a coefficient for every entry of <paramref name="users"/>.
    /// </param>
    /// <param name="payloads">The equations' payloads one after another, each <see cref="PacketBytes"/> long.</param>
    /// <exception cref="InvalidSlotException">
    /// The slot is malformed or passes a capacity, or the backlog is full. The decoder is unchanged, and the slot does not count.
    /// </exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public WindowEvents AddSlot(ReadOnlySpan<ulong> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        Enter();
        try
        {
            ThrowIfBacklogIsFull();
            _state.Graph.Users.Expect(users);
            SlotIntake<ulong>.Stage(_state.Store, users, coefficients, payloads);
            users.CopyTo(_state.Graph.IdsAt(_state.Store.Next.Edge, users.Length));
            return new WindowEvents(Commit(slots: 1));
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>Adds the next slots, with the same results as one at a time. The batch is copied.</summary>
    /// <remarks><see cref="SlotBatch.Users"/> are taken as ids.</remarks>
    /// <exception cref="InvalidSlotException">
    /// A slot is malformed or passes a capacity, or the backlog is full. The first such is named, and the decoder is unchanged.
    /// </exception>
    /// <exception cref="ArgumentException">The batch's lists do not fit each other. The decoder is unchanged.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public WindowEvents AddSlots(in SlotBatch batch)
    {
        Enter();
        try
        {
            ThrowIfBacklogIsFull();
            _batches.Stage(batch, _state.Store.Lanes, team: null);
            batch.CopyIds(0, _state.Graph.IdsAt(_state.Store.Next.Edge, batch.TransmissionCount));
            return new WindowEvents(Commit(batch.SlotCount));
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>Passes over some slots as if they were empty, in a time that does not depend on their number.</summary>
    /// <remarks>It is also how the clock gets past a slot that was refused.</remarks>
    /// <exception cref="InvalidSlotException">The count is negative or too large, or the backlog is full.</exception>
    public DecodeEvents SkipSlots(long count)
    {
        Enter();
        try
        {
            new SlotValidator(_state.Store, NextSlot).ValidateGap(count);
            ThrowIfBacklogIsFull();
            if (count > 0)
                _state.Interludes.Add(new Interlude { Before = NextSlot, Gap = count });
            _state.Store.NextSlot += count;
            return Advance(work: 1);
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <inheritdoc cref="StreamingDecoder.AddEquations"/>
    /// <remarks>
    /// The clock stands still, so the packets carry the newest slot's number. A retry of a retired slot is ignored, and counted.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DecodeEvents AddEquations(long slot, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        Enter();
        try
        {
            (int segment, int equations) = Retries.Retrier.Validate(slot, _state.OldestToRetry, coefficients, payloads);
            ThrowIfBacklogIsFull();
            IgnoredRetryCount += slot < _state.OldestToRetry ? 1 : 0;
            for (int equation = 0, degree = coefficients.Length / Math.Max(equations, 1); equation < equations; equation++)
            {
                _state.Interludes.Add(new Interlude
                {
                    Before = NextSlot,
                    Slot = segment,
                    Coefficients = coefficients.Slice(equation * degree, degree),
                    Payload = payloads.Slice(equation * PacketBytes, PacketBytes),
                });
            }

            return Advance(work: equations);
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>A slot's known users and their packets, in the slot's order, to subtract before trying it again.</summary>
    /// <remarks>
    /// A slot that is not in the window has none. The list is valid until the decoder's next call. The last call's events stay
    /// valid.
    /// </remarks>
    /// <inheritdoc cref="StreamingDecoder.Known" path="/exception"/>
    public PacketList Known(long slot)
    {
        Enter();
        try
        {
            WindowWatch watch = Retries;
            new SlotValidator(_state.Store, slot).ValidateHasCome();
            _state.Known.Clear();
            if (slot >= _state.OldestToRetry && slot <= _state.Now)
                watch.ListKnown(slot, _state.Known);
            return _state.Known.List;
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>The number of users in a slot, for the coefficients of its retries, or −1 if it has been retired.</summary>
    /// <inheritdoc cref="StreamingDecoder.Known" path="/exception"/>
    public int GetDegree(long slot)
    {
        Enter();
        try
        {
            SlotWatch watch = Retries.Slots;
            new SlotValidator(_state.Store, slot).ValidateHasCome();
            return slot < _state.OldestToRetry ? -1 : watch.DegreeOf(watch.Find(slot));
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>Works on the backlog, within the same cap, and returns what was recovered and lost.</summary>
    public WindowEvents Continue()
    {
        Enter();
        try
        {
            return new WindowEvents(Advance(work: 0));
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>
    /// Works off any backlog, whatever the cap, and then closes every packet. Later slots start on an empty window.
    /// </summary>
    public WindowEvents Finish() => new(Close(areLost: true));

    /// <summary>
    /// Like <see cref="Finish"/>, for a receiver that stops while its senders go on. The packets in flight are reported as
    /// <see cref="DecodeEvents.Open"/>, and are not counted as lost.
    /// </summary>
    public DecodeEvents Stop() => Close(areLost: false);

    /// <summary>Forgets all slots and counts, and reports nothing. The memory is kept.</summary>
    public void Reset() => Reset(Field, PacketBytes);

    /// <summary>The same, for another field or packet length.</summary>
    public void Reset(GaloisField field, int packetBytes)
    {
        _guard.Enter();
        try
        {
            PacketChecks.Validate(Options.PacketCheck, packetBytes);
            _state.Store.Reset(field, packetBytes, SlotStore.AnyIds);
            _isSound = HasBacklog = false;
            RecoveredCount = LostCount = RejectedCount = ContradictionCount = IgnoredRetryCount = _stoppedCount = 0;
            _metrics.SetBacklog(0);
            _state.Reset(Kernel);
            _driver = _drivers.For(field);
            _driver.Reset();
            _isSound = true;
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
        _metrics.SetBacklog(0);
        _arena.Dispose();
        _state.Verifier?.Dispose();
        _state.PacketStore.Release();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enter()
    {
        _guard.ThrowIfNotIdle();
        if (!_isSound)
            throw new InvalidOperationException("An earlier call failed halfway. Call Reset to start again.");
        _guard.EnterQuickly();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ThrowIfBacklogIsFull()
    {
        if (_state.Graph.WaitingSlots + _state.Interludes.Count >= Math.Max(Options.Window, LeastBacklog))
            ThrowBacklogIsFull();
    }

    private void ThrowBacklogIsFull() => new SlotValidator(_state.Store, NextSlot).Refuse(
        $"the backlog is full at {_state.Graph.WaitingSlots + _state.Interludes.Count} slots: work it off with Continue first",
        exceedsLimit: true);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private DecodeEvents Commit(int slots)
    {
        SlotStore store = _state.Store;
        _state.Watch?.Slots.Open(store.Next.Segment, store.Next.Segment + (int)store.Staged.Segments, store.NextSlot);
        store.Commit();
        return Advance(work: slots, slotsAdded: slots);
    }

    private DecodeEvents Close(bool areLost)
    {
        Enter();
        try
        {
            Begin();
            _driver.Advance(packets: int.MaxValue, work: long.MaxValue);
            EventLog log = _state.Log;
            int lost = log.Lost.Count;
            _driver.CloseAll();
            if (!areLost)
            {
                log.Lost.Span[lost..].CopyTo(log.Open.Append(log.Lost.Count - lost));
                (log.Lost.Count, _stoppedCount) = (lost, _stoppedCount + log.Open.Count);
            }

            return End(slotsAdded: 0);
        }
        finally
        {
            _guard.Exit();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private DecodeEvents Advance(int work, int slotsAdded = 0)
    {
        Begin();

        // Slots that unlock nothing are work too, so a call catches up on no more of them than it may recover packets.
        _driver.Advance(Options.MaxPacketsPerCall, (long)work + Options.MaxPacketsPerCall);
        return End(slotsAdded);
    }

    // If the packet check throws or memory runs out after this, the decoder stays stopped rather than half updated.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Begin()
    {
        _isSound = false;
        _state.Begin();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private DecodeEvents End(int slotsAdded)
    {
        EventLog log = _state.Log;
        HasBacklog = _driver.EndCall();
        RecoveredCount += _state.Recovered.Count;
        LostCount += log.Lost.Count;
        RejectedCount += log.Rejected.Count;
        ContradictionCount += log.Contradicting.Count;
        _metrics.Count(slotsAdded, _state.Recovered.Count, log.Lost.Count);
        _metrics.SetBacklog(_state.Graph.WaitingSlots);
        _isSound = true;
        return new DecodeEvents(log, _state.Recovered.List);
    }
}
