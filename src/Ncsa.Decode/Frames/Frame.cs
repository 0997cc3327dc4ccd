using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode.Frames;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode;

/// <summary>
/// What the physical layer reported for each slot of a frame: who sent, and linear equations over their packets.
/// </summary>
/// <remarks>
/// A frame keeps its buffers when it is cleared, so one instance serves frame after frame without allocating.
/// Several decoders may read it at once, but only one thread may change it, and not while it is being decoded.
/// </remarks>
public sealed class Frame : IDisposable
{
    private readonly Arena _arena = new();
    private readonly SlotStore _store;
    private readonly FrameIds _ids;
    private BatchIntake? _batches;
    private readonly UseGuard _guard = new(typeof(Frame));

    /// <summary>
    /// Creates a frame whose users are the indexes 0 to <paramref name="userCount"/> − 1, which is the fastest kind.
    /// </summary>
    /// <param name="field">The field of the coefficients and payload symbols.</param>
    /// <param name="packetBytes">
    /// The length of every packet, or 0 for a frame without payloads, to learn only who is recovered.
    /// </param>
    /// <param name="userCount">The number of users.</param>
    public Frame(GaloisField field, int packetBytes, int userCount)
        : this() => Reset(field, packetBytes, userCount);

    /// <summary>Creates a frame whose users have arbitrary 64-bit ids. They get indexes in order of first appearance.</summary>
    /// <param name="field">The field of the coefficients and payload symbols.</param>
    /// <param name="packetBytes">
    /// The length of every packet, or 0 for a frame without payloads, to learn only who is recovered.
    /// </param>
    public Frame(GaloisField field, int packetBytes)
        : this() => Reset(field, packetBytes);

    private Frame()
    {
        _store = new SlotStore(_arena);
        _ids = new FrameIds(_arena, _store);
    }

    /// <summary>The field of the coefficients and payload symbols.</summary>
    public GaloisField Field => _store.Field;

    /// <summary>The length of every packet and payload.</summary>
    public int PacketBytes => _store.PacketBytes;

    /// <summary>The number of user indexes: as given, or the number of different ids so far.</summary>
    public int UserCount => HasIds ? Keep(_ids.Settled.Count) : _store.IndexLimit;

    /// <summary>The number of slots added.</summary>
    public int SlotCount => Slots.SlotCount;

    /// <summary>The number of equations in all slots.</summary>
    public int EquationCount => Slots.EquationCount;

    /// <summary>The number of packet copies in all slots, which is the sum of their degrees.</summary>
    public int TransmissionCount => Slots.EdgeCount;

    /// <summary>Whether users are 64-bit ids, rather than indexes below a given count.</summary>
    public bool HasIds => _store.HasIds;

    /// <summary>
    /// The slots. Their users are valid once <see cref="UserCount"/> has been read, since that numbers any ids.
    /// </summary>
    internal SlotTable Slots => _store.Slots;

    internal PayloadTable Payloads => _store.Payloads;

    internal SlotStore Store => _store;

    internal FrameIds Ids => _ids;

    /// <summary>Changes whenever slots are discarded, which makes earlier views of them stale.</summary>
    internal int Generation { get; private set; }

    internal UseGuard Guard => _guard;

    internal Arena Arena => _arena;

    /// <summary>Removes all slots and ids, and lets go of any memory that payloads were read from in place.</summary>
    public void Clear() => Reshape(Field, PacketBytes, _store.IndexLimit);

    /// <summary>Clears the frame and reshapes it, as if made by <see cref="Frame(GaloisField, int, int)"/>.</summary>
    public void Reset(GaloisField field, int packetBytes, int userCount)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(userCount);
        if (userCount > Limits.MaxUsers)
            throw new ArgumentException($"{userCount} users are more than the limit of {Limits.MaxUsers}.", nameof(userCount));
        Reshape(field, packetBytes, userCount);
    }

    /// <summary>Clears the frame and reshapes it, as if made by <see cref="Frame(GaloisField, int)"/>.</summary>
    public void Reset(GaloisField field, int packetBytes) => Reshape(field, packetBytes, SlotStore.AnyIds);

    /// <summary>Adds the next slot, copying its payloads.</summary>
    /// <remarks>A user given as an <c>int</c> is always an index, so a frame of ids takes only <c>ulong</c>.</remarks>
    /// <param name="users">Who sent in the slot, in any order, none twice.</param>
    /// <param name="coefficients">
    /// The equations one after another, each with a coefficient for every entry of <paramref name="users"/>.
    /// </param>
    /// <param name="payloads">The equations' payloads one after another, each <see cref="PacketBytes"/> long.</param>
    /// <exception cref="InvalidSlotException">The slot is malformed or passes a limit. The frame is unchanged.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlot(ReadOnlySpan<int> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads) =>
        Add(users, coefficients, payloads, firstRow: null);

    /// <inheritdoc cref="AddSlot(ReadOnlySpan{int}, ReadOnlySpan{uint}, ReadOnlySpan{byte})"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlot(ReadOnlySpan<ulong> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads) =>
        Add(users, coefficients, payloads, firstRow: null);

    /// <summary>
    /// Has this empty frame read its payloads in place: row r is the <see cref="PacketBytes"/> bytes at r ×
    /// <paramref name="stride"/>. The memory is pinned until the frame is cleared or disposed. It is never written, and rows in
    /// use must not change.
    /// </summary>
    public void UsePayloadMemory(ReadOnlyMemory<byte> memory, int stride)
    {
        ValidateCanBorrow(stride);
        Borrow(memory.Pin(), memory.Length, stride);
    }

    /// <summary>Like <see cref="UsePayloadMemory(ReadOnlyMemory{byte}, int)"/>, for rows that are given as a matrix.</summary>
    /// <exception cref="ArgumentException">The rows are not <see cref="PacketBytes"/> long.</exception>
    public void UsePayloadMemory(ReadOnlyMemory2D<byte> rows)
    {
        ValidateCanBorrow(int.MaxValue);
        if (rows.Height > 0 && rows.Width != PacketBytes)
            throw new ArgumentException($"The rows have {rows.Width} bytes, but a payload has {PacketBytes}.", nameof(rows));
        if (rows.IsEmpty)
            Borrow(default, length: Math.Max(rows.Height - 1, 0), stride: Math.Max(PacketBytes, 1));
        else
            Payloads.Borrow(rows.Pin(), Rows.Of(rows.Span), rows.Height);
    }

    /// <summary>
    /// Like <see cref="UsePayloadMemory(ReadOnlyMemory{byte}, int)"/>, for native memory of any size that the caller keeps valid.
    /// </summary>
    public unsafe void UsePayloadMemory(void* memory, long length, int stride)
    {
        ArgumentNullException.ThrowIfNull(memory);
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        ValidateCanBorrow(stride);
        Borrow(new MemoryHandle(memory), length, stride);
    }

    /// <summary>Adds the next slot, whose payloads are consecutive rows of the memory given to <c>UsePayloadMemory</c>.</summary>
    /// <remarks>The coefficients tell how many equations there are, so a slot without users has none.</remarks>
    /// <param name="users">Who sent in the slot, in any order, none twice.</param>
    /// <param name="coefficients">
    /// The equations one after another, each with a coefficient for every entry of <paramref name="users"/>.
    /// </param>
    /// <param name="firstRow">The row that holds the first equation's payload.</param>
    /// <exception cref="InvalidSlotException">The slot is malformed or passes a limit. The frame is unchanged.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlotInPlace(ReadOnlySpan<int> users, ReadOnlySpan<uint> coefficients, int firstRow) =>
        Add(users, coefficients, [], firstRow);

    /// <inheritdoc cref="AddSlotInPlace(ReadOnlySpan{int}, ReadOnlySpan{uint}, int)"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlotInPlace(ReadOnlySpan<ulong> users, ReadOnlySpan<uint> coefficients, int firstRow) =>
        Add(users, coefficients, [], firstRow);

    /// <summary>Adds the next slots, checked as strictly as one at a time, and much faster.</summary>
    /// <remarks>
    /// Payloads are copied, unless the frame was given memory by <c>UsePayloadMemory</c>. Then they must be consecutive rows of
    /// that memory, and stay in place. <c>FrameDecoder.AddSlots</c> does the same on a decoder's threads.
    /// </remarks>
    /// <exception cref="InvalidSlotException">
    /// A slot is malformed or passes a limit. The first such is named, and the frame is unchanged.
    /// </exception>
    /// <exception cref="ArgumentException">The batch's lists do not fit each other. The frame is unchanged.</exception>
    public void AddSlots(in SlotBatch batch) => AddSlots(batch, _store.Lanes, team: null);

    /// <summary>The id of the user with this index. In a frame of dense indexes the two are equal.</summary>
    public ulong GetUserId(int userIndex)
    {
        ObjectDisposedException.ThrowIf(_guard.IsDisposed, this);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)userIndex, (uint)UserCount, nameof(userIndex));
        return HasIds ? Keep(_ids.Settled[userIndex]) : (ulong)userIndex;
    }

    /// <summary>The index of the user with this id, or −1 if the frame has no such user.</summary>
    public int IndexOfUser(ulong id)
    {
        ObjectDisposedException.ThrowIf(_guard.IsDisposed, this);
        return HasIds ? Keep(_ids.Settled.Find(id)) : id < (ulong)UserCount ? (int)id : -1;
    }

    /// <summary>Reads the slots back in order, for <c>foreach</c>.</summary>
    public SlotEnumerator GetEnumerator() => new(this);

    /// <summary>Frees the frame's buffers.</summary>
    public void Dispose()
    {
        if (!_guard.TryDispose())
            return;
        Generation++;
        _ids.Reset(isUsed: false);
        Payloads.Unpin();
        _arena.Dispose();
    }

    /// <summary>The slot that starts at a segment. Step through them with <see cref="SlotTable.Next"/>.</summary>
    internal SlotData SlotAt(int segment)
    {
        _ids.Settle();
        return Slots.SlotAt(segment);
    }

    internal void AddSlots(in SlotBatch batch, LaneWidth lanes, WorkerTeam? team)
    {
        if (HasIds && !batch.Users.IsEmpty)
            ThrowTakesIds();
        _guard.Enter();
        try
        {
            AddSlotsOfAnyUsers(batch, lanes, team);
        }
        finally
        {
            _guard.Exit();
        }
    }

    /// <summary>Adds a batch whose users, in a frame of ids, are ids even if they are given in 32 bits.</summary>
    internal void AddSlotsOfAnyUsers(in SlotBatch batch, LaneWidth lanes, WorkerTeam? team)
    {
        try
        {
            (_batches ??= new BatchIntake(_store)).Stage(batch, lanes, team);
        }
        catch (InvalidSlotException refusal) when (HasIds)
        {
            // An earlier slot may have one id too many.
            _ids.ValidateCapacity(batch, (int)(refusal.LongSlot - _store.NextSlot));
            throw;
        }

        if (HasIds)
            _ids.Add(batch);
        _store.Commit();
    }

    /// <summary>Keeps the frame from being finalised until a value has been read from its native memory.</summary>
    internal T Keep<T>(T value)
    {
        GC.KeepAlive(this);
        return value;
    }

    private static void ThrowTakesIds() => throw new InvalidOperationException(
        "This frame takes ids, which are ulong, as in [7UL, 9]. To give it indexes, create it with a userCount.");

    private static void ThrowWrongPlace(bool isBorrowed) => throw new InvalidOperationException(isBorrowed
        ? "This frame reads its payloads in place: use AddSlotInPlace, or clear it."
        : "Call UsePayloadMemory before adding slots in place.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add<TUser>(
        ReadOnlySpan<TUser> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads, int? firstRow)
        where TUser : unmanaged, IBinaryInteger<TUser>
    {
        _guard.ThrowIfNotIdle();
        if (Payloads.IsBorrowed != firstRow.HasValue)
            ThrowWrongPlace(Payloads.IsBorrowed);
        if (typeof(TUser) == typeof(int) && HasIds)
            ThrowTakesIds();

        SlotIntake<TUser>.Stage(_store, users, coefficients, payloads, firstRow.GetValueOrDefault());
        if (typeof(TUser) == typeof(ulong) && HasIds)
            _ids.Queue(MemoryMarshal.Cast<TUser, ulong>(users));
        _store.Commit();
        GC.KeepAlive(this);
    }

    private void Reshape(GaloisField field, int packetBytes, int indexLimit)
    {
        _guard.ThrowIfNotIdle();
        _store.Reset(field, packetBytes, indexLimit);
        Generation++;
        _ids.Reset(HasIds);
    }

    private unsafe void Borrow(MemoryHandle pin, long length, int stride) => Payloads.Borrow(
        pin, new Rows((byte*)pin.Pointer, stride), length < PacketBytes ? 0 : ((length - PacketBytes) / stride) + 1);

    private void ValidateCanBorrow(int stride)
    {
        _guard.ThrowIfNotIdle();
        ArgumentOutOfRangeException.ThrowIfLessThan(stride, Math.Max(PacketBytes, 1));
        if (SlotCount > 0)
            throw new InvalidOperationException("Payload memory must be given before the first slot is added.");
    }
}
