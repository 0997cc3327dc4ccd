using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Frames;

/// <summary>The ids of a frame's users, and their numbering into its slots.</summary>
/// <remarks>
/// The ids of single slots wait in a queue, so that many are looked up at once and their cache misses overlap. Whoever reads the
/// frame first calls <see cref="Settle"/>. That cannot fail, because room is made as ids are queued.
/// </remarks>
internal sealed unsafe class FrameIds(Arena arena, SlotStore store)
{
    private const int MostQueued = 512;
    private const int IdsAtOnce = 64 * 1024;

    private readonly UserIds _numbers = new(arena);
    private readonly NativeBuffer<ulong> _queue = new(arena);
    private readonly NativeBuffer<int> _scratch = new(arena);
    private readonly Lock _readers = new();
    private int _queued;

    /// <summary>The most different ids that slots may bring.</summary>
    public int Capacity { get; set; }

    /// <summary>The numbering, with nothing left in the queue.</summary>
    public UserIds Settled
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Settle();
            return _numbers;
        }
    }

    /// <summary>Forgets all ids. A frame of indexes needs no table.</summary>
    public void Reset(bool isUsed)
    {
        (_queued, Capacity) = (0, Limits.MaxUsers);
        if (isUsed)
            _numbers.Clear();
    }

    /// <summary>Numbers the queued ids. Several readers may call it at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Settle()
    {
        if (Volatile.Read(ref _queued) > 0)
            SettleOnce();
    }

    /// <summary>Takes the ids of a staged slot, which is to be committed at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Queue(ReadOnlySpan<ulong> ids)
    {
        if (_queued + ids.Length > MostQueued)
            NumberQueue();
        if (_numbers.Count + _queued + ids.Length > Capacity)
        {
            Add(ids);
            return;
        }

        _numbers.Reserve(_queued + ids.Length);
        ids.CopyTo(new Span<ulong>(_queue.Reserve(_queued + ids.Length) + _queued, ids.Length));
        _queued += ids.Length;
    }

    /// <summary>Numbers the ids of a staged slot now.</summary>
    /// <exception cref="InvalidSlotException">They pass the capacity.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<ulong> ids)
    {
        if (_queued > 0)
            NumberQueue();
        if (_numbers.Count + ids.Length > Capacity)
            ValidateCapacity(ids, store.NextSlot);
        _numbers.Reserve(ids.Length);
        _numbers.Add(ids, store.Slots.Users + store.Next.Edge);
    }

    /// <summary>Numbers the ids of a staged batch. If that fails, none is added.</summary>
    public void Add(in SlotBatch batch)
    {
        int before = Settled.Count;
        try
        {
            int count = batch.TransmissionCount;
            for (int done = 0; done < count && _numbers.Count <= Capacity; done += IdsAtOnce)
                Number(batch, done, Math.Min(count - done, IdsAtOnce), store.Slots.Users + store.Next.Edge + done);
        }
        catch (OutOfMemoryException)
        {
            _numbers.Truncate(before);
            throw;
        }

        if (_numbers.Count <= Capacity)
            return;
        _numbers.Truncate(before);
        ValidateCapacity(batch, batch.SlotCount);
    }

    /// <summary>Throws for the first of a batch's leading slots whose ids pass the capacity. No id is added.</summary>
    public void ValidateCapacity(in SlotBatch batch, int slots)
    {
        int before = Settled.Count;
        if (slots == 0 || before + (long)batch.UserOffsets[slots] - batch.UserOffsets[0] <= Capacity)
            return;

        try
        {
            for (int slot = 0, first = 0, degree; slot < slots; slot++, first += degree)
            {
                degree = batch.UserOffsets[slot + 1] - batch.UserOffsets[slot];
                Number(batch, first, degree, _scratch.Reserve(degree));
                ValidateCount(_numbers.Count, store.NextSlot + slot);
            }
        }
        finally
        {
            _numbers.Truncate(before);
        }
    }

    private void Number(in SlotBatch batch, int first, int count, int* users)
    {
        if (!batch.Ids.IsEmpty)
        {
            _numbers.Add(batch.Ids.Slice(first, count), users);
            return;
        }

        for (int done = 0; done < count; done += MostQueued)
        {
            Span<ulong> widened = _queue.AsSpan(Math.Min(count - done, MostQueued));
            batch.CopyIds(first + done, widened);
            _numbers.Add(widened, users + done);
        }
    }

    private void ValidateCapacity(ReadOnlySpan<ulong> ids, long slot)
    {
        int count = _numbers.Count;
        foreach (ulong id in ids)
            count += _numbers.Find(id) < 0 ? 1 : 0;
        ValidateCount(count, slot);
    }

    private void ValidateCount(int count, long slot) =>
        new SlotValidator(store, slot).ValidateLimit(count, Capacity, "different users", store.Name);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SettleOnce()
    {
        lock (_readers)
            NumberQueue();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void NumberQueue()
    {
        _numbers.Add(new ReadOnlySpan<ulong>(_queue.Pointer, _queued), store.Slots.Users + store.Slots.EdgeCount - _queued);
        Volatile.Write(ref _queued, 0);
    }
}
