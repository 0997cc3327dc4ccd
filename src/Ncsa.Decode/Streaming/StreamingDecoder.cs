using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>
/// Batched belief propagation for a receiver that gets slots one at a time, and wants each packet as early as possible.
/// </summary>
/// <remarks>
/// After any number of slots it has delivered exactly the users that <see cref="DecoderKind.Batched"/> recovers from those slots,
/// each once. It keeps its memory over <see cref="Reset()"/>, so once it has seen a frame as large it allocates nothing.
/// One thread may use it at a time.
/// </remarks>
public sealed unsafe class StreamingDecoder : IDisposable
{
    // The extra room that keeps a small frame from growing at every slot.
    private const int SpareUsers = 64, SpareBytes = 256 * 1024;

    private readonly Frame _frame;
    private readonly Decoding _decoding = new();
    private readonly PacketStore _store = new();
    private readonly BeliefPropagation _propagation;
    private readonly NativeList<int> _delivered = new();
    private readonly NativeList<int> _distrusted = new();
    private readonly NativeList<Step> _fallbacks = new();
    private Planner _planner = null!;
    private UseGuard _guard;
    private long _generation;
    private int _room;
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
        _propagation = new BeliefPropagation(new DecoderOptions
        {
            MaxInactivated = options.MaxInactivated,
            MaxDenseBytes = options.MaxDenseBytes,
        });
        Reset();
    }

    /// <summary>The options that the decoder was made with.</summary>
    public StreamingOptions Options { get; }

    /// <summary>The kernel that runs its row operations.</summary>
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
    public int RecoveredCount => _delivered.Count;

    /// <summary>How often the packet check has said no in this frame.</summary>
    public int RejectedCount { get; private set; }

    /// <summary>Whether <see cref="Finish"/> ran out of its budget in this frame.</summary>
    public StopReason StopReason => _decoding.StopReason;

    /// <inheritdoc cref="Decoding.PlanningWork"/>
    internal long PlanningWork => _decoding.PlanningWork;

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
            _frame.AddSlot(users, coefficients, payloads);

            // If the packet check throws or memory runs out, the frame stays ended rather than half updated.
            _isOpen = false;
            int first = _delivered.Count;
            if (_frame.UserCount > _room)
                Grow();
            if (_planner.OpenLastSlot())
            {
                if (Options.PacketCheck is null)
                    Propagate();
                else
                    PropagateChecked();
            }

            _isOpen = true;
            return new UnlockedPackets(this, _generation, first, _delivered.Count - first);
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
            int first = _delivered.Count, firstStep = _planner.Plan.Count;
            foreach (int user in _propagation.Inactivate(_planner, _decoding, _distrusted.Span))
                DeliverIfSound(user);
            for (int step = firstStep; step < _planner.Plan.Count; step++)
                DeliverIfSound(_planner.Plan.Items[step].User);
            return new UnlockedPackets(this, _generation, first, _delivered.Count - first);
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
            (_frame.IdCapacity, _frame.SlotCapacity) = (Options.MaxUsers, Options.MaxSlots);
            _isOpen = false;
            _generation++;
            _delivered.Count = _distrusted.Count = _fallbacks.Count = RejectedCount = _room = 0;
            _decoding.Begin(_frame, Kernel, _store.Reserve(0, packetBytes));
            _planner = _propagation.Open(_decoding);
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
        _decoding.Dispose();
        _store.Release();
        _propagation.Dispose();
        _delivered.Dispose();
        _distrusted.Dispose();
        _fallbacks.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal UserPacket Delivered(long generation, int index)
    {
        _guard.ThrowIfNotIdle(this);
        if (generation != _generation)
            throw new InvalidOperationException("These packets are stale: their decoder has been reset since.");
        int user = _delivered.Items[index];
        var packet = new UserPacket(_frame.GetUserId(user), Packet(user));
        GC.KeepAlive(this);
        return packet;
    }

    private ReadOnlySpan<byte> Packet(int user) => new(_decoding.Packets[user], PacketBytes);

    private void ThrowIfEnded()
    {
        if (!_isOpen)
            throw new InvalidOperationException("The frame has ended, by Finish or by a failure. Call Reset to start the next.");
    }

    private void Grow()
    {
        int spare = SpareBytes / Math.Max(PacketBytes, SpareBytes / SpareUsers);
        int room = (int)Math.Min((_frame.UserCount * 3L / 2) + spare, Options.MaxUsers);
        _planner.Grow(room);
        _decoding.Recovered.Grow(room);
        _decoding.Packets = _store.Reserve(room, PacketBytes, keep: _delivered.Span);
        _room = room;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Propagate()
    {
        NativeList<Step> plan = _planner.Plan;
        int first = plan.Count;
        _planner.Exhaust();
        _propagation.Replayer.Run(_planner, _decoding, first);
        for (int step = first; step < plan.Count; step++)
            _delivered.Add(plan.Items[step].User);
    }

    // After a failure the slots that offered the same user are asked again one at a time. Asking all each time is quadratic.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PropagateChecked()
    {
        IterateChecked();
        while (_fallbacks.Count > 0)
        {
            Step offer = _fallbacks.Items[--_fallbacks.Count];
            if (_decoding.Recovered.Contains(offer.User))
                continue;
            _planner.AskAgain(offer);
            IterateChecked();
        }
    }

    // Each iteration is replayed before it is propagated, so that a packet that fails its check reaches no other slot.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void IterateChecked()
    {
        NativeList<Step> plan = _planner.Plan;
        while (true)
        {
            int first = plan.Count;
            ReadOnlySpan<Step> offers = _planner.Offers;
            int claimed = _planner.Claim();
            if (claimed == 0)
                return;

            _propagation.Replayer.Run(_planner, _decoding, first);
            KeepSoundSteps(first);
            if (plan.Count - first < claimed)
                NoteFallbacks(offers);
            _planner.Propagate(first);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void KeepSoundSteps(int first)
    {
        NativeList<Step> plan = _planner.Plan;
        Step* kept = plan.Items + first;
        foreach (Step step in plan.Span[first..])
        {
            if (TryDeliver(step.User))
            {
                *kept++ = step;
                continue;
            }

            _planner.Reject(step);
            _distrusted.Add(_frame.Slots.StartOf(step.Segment));
        }

        plan.EndAt(kept);
    }

    // The failed offers are among them, because their slots may have another equation.
    private void NoteFallbacks(ReadOnlySpan<Step> offers)
    {
        foreach (Step offer in offers)
        {
            if (!_decoding.Recovered.Contains(offer.User))
                _fallbacks.Add(offer);
        }
    }

    private void DeliverIfSound(int user)
    {
        if (_decoding.Recovered.Contains(user))
            TryDeliver(user);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryDeliver(int user)
    {
        if (Options.PacketCheck?.Invoke(_frame.GetUserId(user), Packet(user)) == false)
        {
            RejectedCount++;
            return false;
        }

        _delivered.Add(user);
        return true;
    }
}
