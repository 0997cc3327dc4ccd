using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Intake;

/// <summary>Slots that have been taken in, structure and payloads, and what further slots must keep to.</summary>
internal sealed class SlotStore : IDisposable
{
    /// <summary>The <see cref="IndexLimit"/> of a store whose users are ids. Numbering those is its owner's job.</summary>
    public const int AnyIds = -1;

    private Extent _capacity;

    public SlotTable Slots { get; } = new();

    public PayloadTable Payloads { get; } = new();

    public GaloisField Field => Slots.Field;

    public int PacketBytes => Payloads.PacketBytes;

    /// <summary>Users are indexes below this.</summary>
    public int IndexLimit { get; private set; }

    public bool HasIds => IndexLimit == AnyIds;

    /// <summary>The most slots, edges, equations and words that it may hold.</summary>
    public ref Extent Capacity => ref _capacity;

    /// <summary>What errors call it.</summary>
    public string Name { get; init; } = "a frame";

    /// <summary>The number of the oldest slot held.</summary>
    public long FirstSlot { get; set; }

    public long NextSlot => FirstSlot + Slots.SlotCount;

    /// <summary>The lanes that check slots.</summary>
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

        (IndexLimit, FirstSlot) = (indexLimit, 0);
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

    /// <summary>Makes room for more slots. <paramref name="borrowedRow"/> is their first payload if those stay in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Place Reserve(in Extent more, int borrowedRow)
    {
        Debug.Assert(HasRoomFor(more));
        int row = Payloads.IsBorrowed ? borrowedRow : Payloads.Reserve(more.Equations);
        return Slots.Reserve(more) with { Row = row };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Commit(in Extent more)
    {
        Slots.Commit(more);
        Payloads.Commit(more.Equations);
    }

    /// <summary>Drops the oldest slots.</summary>
    public void Retire(in Extent oldest)
    {
        Slots.Retire(oldest);
        Payloads.Retire(oldest.Equations);
        FirstSlot += oldest.Slots;
    }

    public void Dispose()
    {
        Slots.Dispose();
        Payloads.Dispose();
    }
}
