using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Ncsa.Kernels;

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
    private readonly SlotIntake _intake;
    private UseGuard _guard;
    private int _denseUserCount;

    /// <summary>
    /// Creates a frame whose users are the indexes 0 to <paramref name="userCount"/> − 1, which is the fastest kind.
    /// </summary>
    /// <param name="field">The field of the coefficients and payload symbols.</param>
    /// <param name="packetBytes">
    /// The length of every packet, or 0 for a frame without payloads, to learn only who is recovered.
    /// </param>
    /// <param name="userCount">The number of users.</param>
    public Frame(GaloisField field, int packetBytes, int userCount)
    {
        _intake = new SlotIntake(this);
        Reset(field, packetBytes, userCount);
    }

    /// <summary>Creates a frame whose users have arbitrary 64-bit ids. They get indexes in order of first appearance.</summary>
    /// <param name="field">The field of the coefficients and payload symbols.</param>
    /// <param name="packetBytes">
    /// The length of every packet, or 0 for a frame without payloads, to learn only who is recovered.
    /// </param>
    public Frame(GaloisField field, int packetBytes)
    {
        _intake = new SlotIntake(this);
        Reset(field, packetBytes);
    }

    /// <summary>The field of the coefficients and payload symbols.</summary>
    public GaloisField Field { get; private set; }

    /// <summary>The length of every packet and payload.</summary>
    public int PacketBytes { get; private set; }

    /// <summary>The number of user indexes: as given, or the number of different ids so far.</summary>
    public int UserCount => HasIds ? Ids.Count : _denseUserCount;

    /// <summary>The number of slots added.</summary>
    public int SlotCount => Slots.SlotCount;

    /// <summary>The number of equations in all slots.</summary>
    public int EquationCount => Slots.EquationCount;

    internal SlotTable Slots { get; } = new();

    internal PayloadTable Payloads { get; } = new();

    internal UserIds Ids { get; } = new();

    internal bool HasIds { get; private set; }

    /// <summary>The most different ids that slots may bring.</summary>
    internal int IdCapacity { get; set; }

    /// <summary>The most slots that may be added.</summary>
    internal int SlotCapacity { get; set; }

    /// <summary>Changes whenever slots are discarded, which makes earlier views of them stale.</summary>
    internal int Generation { get; private set; }

    internal ref UseGuard Guard => ref _guard;

    /// <summary>Removes all slots and ids, and lets go of any memory that payloads were read from in place.</summary>
    public void Clear()
    {
        _guard.ThrowIfNotIdle(this);
        Generation++;
        Slots.Reset(Field);
        Payloads.Reset(PacketBytes);
        if (HasIds)
            Ids.Clear();
    }

    /// <summary>Clears the frame and reshapes it, as if made by <see cref="Frame(GaloisField, int, int)"/>.</summary>
    [MemberNotNull(nameof(Field))]
    public void Reset(GaloisField field, int packetBytes, int userCount)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(userCount);
        if (userCount > Limits.MaxUsers)
            throw new ArgumentException($"{userCount} users are more than the limit of {Limits.MaxUsers}.", nameof(userCount));
        Reshape(field, packetBytes, hasIds: false);
        _denseUserCount = userCount;
    }

    /// <summary>Clears the frame and reshapes it, as if made by <see cref="Frame(GaloisField, int)"/>.</summary>
    [MemberNotNull(nameof(Field))]
    public void Reset(GaloisField field, int packetBytes) => Reshape(field, packetBytes, hasIds: true);

    /// <summary>Adds the next slot, copying its payloads.</summary>
    /// <remarks>A user given as an <c>int</c> is always an index, so a frame of ids takes only <c>ulong</c>.</remarks>
    /// <param name="users">Who sent in the slot, in any order, none twice.</param>
    /// <param name="coefficients">
    /// The equations one after another, each with a coefficient for every entry of <paramref name="users"/>.
    /// </param>
    /// <param name="payloads">The equations' payloads one after another, each <see cref="PacketBytes"/> long.</param>
    /// <exception cref="InvalidSlotException">The slot is malformed or passes a limit. The frame is unchanged.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlot(ReadOnlySpan<int> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        _guard.ThrowIfNotIdle(this);
        _intake.Add(users, coefficients, payloads);
        GC.KeepAlive(this);
    }

    /// <inheritdoc cref="AddSlot(ReadOnlySpan{int}, ReadOnlySpan{uint}, ReadOnlySpan{byte})"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlot(ReadOnlySpan<ulong> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        _guard.ThrowIfNotIdle(this);
        _intake.Add(users, coefficients, payloads);
        GC.KeepAlive(this);
    }

    /// <summary>
    /// Has this empty frame read its payloads in place: row r is the <see cref="PacketBytes"/> bytes at r ×
    /// <paramref name="stride"/>. The memory is pinned until the frame is cleared or disposed. It is never written, and rows in
    /// use must not change.
    /// </summary>
    public void UsePayloadMemory(ReadOnlyMemory<byte> memory, int stride)
    {
        CheckCanBorrow(stride);
        Payloads.Borrow(memory.Pin(), memory.Length, stride);
    }

    /// <summary>
    /// Like <see cref="UsePayloadMemory(ReadOnlyMemory{byte}, int)"/>, for native memory of any size that the caller keeps valid.
    /// </summary>
    public unsafe void UsePayloadMemory(void* memory, long length, int stride)
    {
        ArgumentNullException.ThrowIfNull(memory);
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        CheckCanBorrow(stride);
        Payloads.Borrow(new MemoryHandle(memory), length, stride);
    }

    /// <summary>Adds the next slot, whose payloads are consecutive rows of the memory given to <c>UsePayloadMemory</c>.</summary>
    /// <remarks>The coefficients tell how many equations there are, so a slot without users has none.</remarks>
    /// <param name="users">Who sent in the slot, in any order, none twice.</param>
    /// <param name="coefficients">
    /// The equations one after another, each with a coefficient for every entry of <paramref name="users"/>.
    /// </param>
    /// <param name="firstRow">The row that holds the first equation's payload.</param>
    /// <exception cref="InvalidSlotException">The slot is malformed or passes a limit. The frame is unchanged.</exception>
    public void AddSlotInPlace(ReadOnlySpan<int> users, ReadOnlySpan<uint> coefficients, int firstRow)
    {
        _guard.ThrowIfNotIdle(this);
        _intake.AddInPlace(users, coefficients, firstRow);
        GC.KeepAlive(this);
    }

    /// <inheritdoc cref="AddSlotInPlace(ReadOnlySpan{int}, ReadOnlySpan{uint}, int)"/>
    public void AddSlotInPlace(ReadOnlySpan<ulong> users, ReadOnlySpan<uint> coefficients, int firstRow)
    {
        _guard.ThrowIfNotIdle(this);
        _intake.AddInPlace(users, coefficients, firstRow);
        GC.KeepAlive(this);
    }

    /// <summary>The id of the user with this index. In a frame of dense indexes the two are equal.</summary>
    public ulong GetUserId(int userIndex)
    {
        ObjectDisposedException.ThrowIf(_guard.IsDisposed, this);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)userIndex, (uint)UserCount, nameof(userIndex));
        ulong id = HasIds ? Ids[userIndex] : (ulong)userIndex;
        GC.KeepAlive(this);
        return id;
    }

    /// <summary>The index of the user with this id, or −1 if the frame has no such user.</summary>
    public int IndexOfUser(ulong id)
    {
        ObjectDisposedException.ThrowIf(_guard.IsDisposed, this);
        int user = HasIds ? Ids.Find(id) : id < (ulong)UserCount ? (int)id : -1;
        GC.KeepAlive(this);
        return user;
    }

    /// <summary>Reads the slots back in order, for <c>foreach</c>.</summary>
    public SlotEnumerator GetEnumerator() => new(this);

    /// <summary>Frees the frame's buffers.</summary>
    public void Dispose()
    {
        if (!_guard.TryDispose(this))
            return;
        Generation++;
        Slots.Dispose();
        Payloads.Dispose();
        Ids.Dispose();
        _intake.Dispose();
    }

    /// <summary>The slot that starts at a segment. Step through them with <see cref="SlotTable.Next"/>.</summary>
    internal SlotData SlotAt(int segment) => Slots.SlotAt(segment, Payloads.Rows);

    [MemberNotNull(nameof(Field))]
    private void Reshape(GaloisField field, int packetBytes, bool hasIds)
    {
        _guard.ThrowIfNotIdle(this);
        ArgumentNullException.ThrowIfNull(field);
        ArgumentOutOfRangeException.ThrowIfNegative(packetBytes);
        if (packetBytes > Limits.MaxPacketBytes)
        {
            throw new ArgumentException(
                $"{packetBytes} packet bytes are more than the limit of {Limits.MaxPacketBytes}.", nameof(packetBytes));
        }

        if (packetBytes % field.SymbolBytes != 0)
        {
            throw new ArgumentException(
                $"{packetBytes} packet bytes are not a whole number of the {field.SymbolBytes}-byte symbols of {field}.",
                nameof(packetBytes));
        }

        (Field, PacketBytes, HasIds) = (field, packetBytes, hasIds);
        (IdCapacity, SlotCapacity) = (Limits.MaxUsers, Limits.MaxSlots);
        Clear();
    }

    private void CheckCanBorrow(int stride)
    {
        _guard.ThrowIfNotIdle(this);
        ArgumentOutOfRangeException.ThrowIfLessThan(stride, Math.Max(PacketBytes, 1));
        if (SlotCount > 0)
            throw new InvalidOperationException("Payload memory must be given before the first slot is added.");
    }
}
