using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Intake;

/// <summary>Slots that have been taken in, structure and payloads, and what further slots must keep to.</summary>
/// <remarks>
/// New slots are first staged: validated, and written beyond the end. They count once the store's owner commits them, and are
/// forgotten otherwise. Users that are ids are left for the owner to number.
/// </remarks>
internal sealed class SlotStore(Arena arena)
{
    /// <summary>The <see cref="IndexLimit"/> of a store whose users are ids. Numbering those is its owner's job.</summary>
    public const int AnyIds = -1;

    // Room for narrow slots is made for this many at once, or fewer if their payloads are long.
    private const int MostAhead = 64, PayloadBytesAhead = 16 * 1024;

    private Extent _capacity;
    private Extent _staged;
    private Place _next;
    private long _slotsNotHeld;
    private int _narrowRoom;

    public SlotTable Slots { get; } = new(arena);

    public PayloadTable Payloads { get; } = new(arena);

    public GaloisField Field => Slots.Field;

    public int PacketBytes => Payloads.PacketBytes;

    /// <summary>Users are indexes below this.</summary>
    public int IndexLimit { get; private set; }

    public bool HasIds => IndexLimit == AnyIds;

    /// <summary>The most slots, edges, equations and words that it may hold.</summary>
    public ref Extent Capacity => ref _capacity;

    /// <summary>What errors call it.</summary>
    public string Name { get; init; } = "a frame";

    /// <summary>The number that the next slot gets. Raising it skips slots.</summary>
    public long NextSlot
    {
        get => _slotsNotHeld + Slots.SlotCount;
        set => _slotsNotHeld = value - Slots.SlotCount;
    }

    /// <summary>Where the staged slots are. The row means nothing if payloads are borrowed.</summary>
    public ref readonly Place Next => ref _next;

    public ref readonly Extent Staged => ref _staged;

    /// <summary>The lanes that validate slots.</summary>
    public LaneWidth Lanes { get; set; } = LaneWidth.Of(Kernel.Best);

    /// <summary>Empties the store for slots of a shape, with the capacity of a frame.</summary>
    /// <exception cref="ArgumentException">No packets have that shape. The store is unchanged.</exception>
    public void Reset(GaloisField field, int packetBytes, int indexLimit)
    {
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

        (IndexLimit, _slotsNotHeld, _narrowRoom) = (indexLimit, 0, 0);
        _capacity = new Extent
        {
            Slots = Limits.MaxSlots,
            Edges = Limits.MaxTransmissions,
            Equations = Limits.MaxEquations,
            Words = uint.MaxValue,
        };
        Slots.Reset(field);
        Payloads.Reset(packetBytes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasRoomFor(in Extent more)
    {
        ref readonly Extent held = ref Slots.Held;
        return held.Slots + more.Slots <= _capacity.Slots
            && held.Edges + more.Edges <= _capacity.Edges
            && held.Equations + more.Equations <= _capacity.Equations
            && held.Words + more.Words <= _capacity.Words;
    }

    /// <summary>Makes room for slots and stages them, for the caller to write at <see cref="Next"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Stage(in Extent more)
    {
        Debug.Assert(HasRoomFor(more));
        _narrowRoom = 0;
        int row = Payloads.IsBorrowed ? 0 : Payloads.Reserve(more.Equations);
        (_next, _staged) = (Slots.Reserve(more) with { Row = row }, more);
    }

    /// <summary>
    /// The same for one narrow slot over GF(2), with room for 16 users to be written. Returns false near a capacity.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryStageMasks(int degree, int equations)
    {
        if (_narrowRoom == 0 && !TryMakeNarrowRoom())
            return false;
        _narrowRoom--;
        _staged.Slots = _staged.Segments = 1;
        (_staged.Edges, _staged.Equations) = (degree, equations);
        Debug.Assert(_staged == Slots.ExtentOf(degree, equations));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Commit()
    {
        Slots.Commit(_staged);
        Payloads.Commit(_staged.Equations);
        _next.Skip(_staged);
    }

    /// <summary>Adds a slot that is known to be valid, given its packed coefficients, and returns where its users go.</summary>
    public unsafe Span<int> AddCopy(int degree, int equations, Rows coefficients, Rows payloads)
    {
        Extent total = Slots.Held;
        new SlotValidator(this, NextSlot).ValidateSize(degree, equations, ref total);
        Stage(Slots.ExtentOf(degree, equations));
        Rows rows = Slots.WriteRecords(_next, degree, equations);
        for (int equation = 0; equation < equations; equation++)
            NativeMemory.Copy(coefficients[equation], rows[equation], (nuint)Slots.Packing.Bytes(degree));
        Payloads.Copy(payloads, _next.Row, equations);
        var users = new Span<int>(Slots.Users + _next.Edge, degree);
        Commit();
        return users;
    }

    /// <summary>Drops the oldest slots.</summary>
    public void Retire(in Extent oldest)
    {
        Slots.Retire(oldest);
        Payloads.Retire(oldest.Equations);
        _slotsNotHeld += oldest.Slots;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool TryMakeNarrowRoom()
    {
        long slots = Math.Min(Math.Clamp(PayloadBytesAhead / (PacketBytes + 1), 1, MostAhead), _capacity.Slots - Slots.SlotCount);
        var room = new Extent(slots, slots, slots * (Segment.MaxWidth + 1), 2 * slots, Words: 0, WideSlots: 0);
        if (slots == 0 || !HasRoomFor(room))
            return false;
        Stage(room);
        _narrowRoom = (int)slots;
        return true;
    }
}
