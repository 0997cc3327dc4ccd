using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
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

    /// <summary>The kernel that checks its slots and runs its row operations.</summary>
    public Kernel Kernel { get; }

    /// <summary>The field of the coefficients and payload symbols.</summary>
    public GaloisField Field => _state.Store.Field;

    /// <summary>The length of every packet and payload.</summary>
    public int PacketBytes => _state.Store.PacketBytes;

    /// <summary>The number of slots added. The next one's number is <see cref="WindowOptions.FirstSlot"/> plus this.</summary>
    public long SlotCount => _state.Store.NextSlot - Options.FirstSlot;

    /// <summary>The number of packets delivered.</summary>
    public long RecoveredCount { get; internal set; }

    /// <summary>The number of packets reported lost.</summary>
    public long LostCount { get; internal set; }

    /// <summary>How often the packet check has said no.</summary>
    public long RejectedCount => _state.RejectedCount;

    /// <summary>The number of packets that are open now.</summary>
    public int OpenCount => _state.Graph.Users.Count;

    /// <summary>
    /// The open packets that are not recovered yet. While decoding keeps up it stays well below <see cref="OpenCount"/>, and
    /// under overload it nears it.
    /// </summary>
    public int WaitingCount => (int)(_state.Graph.Users.OpenedCount - RecoveredCount - LostCount);

    /// <summary>
    /// Whether <see cref="WindowOptions.MaxPacketsPerCall"/> left work for <see cref="Continue"/> or later slots.
    /// </summary>
    public bool HasBacklog { get; private set; }

    /// <summary>The memory that it holds, with payloads and packets.</summary>
    public long WorkingBytes => _arena.Bytes + _state.Recovered.Bytes + _state.Log.Bytes;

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
            SlotIntake<ulong>.Stage(_state.Store, users, coefficients, payloads);
            users.CopyTo(_state.Graph.IdsAt(_state.Store.Next.Edge, users.Length));
            _state.Store.Commit();
            return Advance(Options.MaxPacketsPerCall, slotsAdded: 1);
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
            _state.Store.Commit();
            return Advance(Options.MaxPacketsPerCall, batch.SlotCount);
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
            return Advance(Options.MaxPacketsPerCall, slotsAdded: 0);
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>
    /// Works off any backlog, whatever the cap, and then closes every packet. Later slots start on an empty window.
    /// </summary>
    public WindowEvents Finish()
    {
        Enter();
        try
        {
            return Advance(int.MaxValue, slotsAdded: 0, closesAll: true);
        }
        finally
        {
            _guard.Exit();
        }
    }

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
            (_isSound, HasBacklog, RecoveredCount, LostCount) = (false, false, 0, 0);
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
        _state.Recovered.Release();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enter()
    {
        _guard.ThrowIfNotIdle();
        if (!_isSound)
            throw new InvalidOperationException("An earlier call failed halfway. Call Reset to start again.");
        _guard.EnterQuickly();
    }

    private void ThrowIfBacklogIsFull()
    {
        if (_state.Graph.WaitingSlots >= Math.Max(Options.Window, LeastBacklog))
        {
            new SlotValidator(_state.Store, _state.Store.NextSlot).Refuse(
                $"the backlog is full at {_state.Graph.WaitingSlots} slots: work it off with Continue first", exceedsLimit: true);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private WindowEvents Advance(int packets, int slotsAdded, bool closesAll = false)
    {
        // If the packet check throws or memory runs out, the decoder stays stopped rather than half updated.
        _isSound = false;
        _state.Begin();

        // Slots that unlock nothing are work too, so a call catches up on no more of them than it may recover packets.
        _driver.Advance(packets, slots: (long)slotsAdded + packets, closesAll);
        RecoveredCount += _state.Recovered.Count;
        LostCount += _state.Log.Lost.Count;
        HasBacklog = _driver.HasBacklog;
        _metrics.Count(slotsAdded, _state.Recovered.Count, _state.Log.Lost.Count);
        _metrics.SetBacklog(_state.Graph.WaitingSlots);
        _isSound = true;
        return new WindowEvents(new DecodeEvents(_state.Log, _state.Recovered.List));
    }
}
