using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Anonymous;

/// <summary>Which slots are held, and in which cell of a ring each lies. A frame is a window that never slides.</summary>
/// <remarks>
/// <code>
///  closed │ held: payloads and known packets │ to come: known packets │
///         Oldest                              Next                     less than a span ahead
/// </code>
/// </remarks>
internal sealed class SlotClock(AnonymousOptions options)
{
    public const long End = 1L << 62;

    public bool IsFrame { get; } = options.IsFrame;

    public int Positions { get; } = options.Positions;

    public int Window { get; } = options.SlotsHeld;

    /// <summary>For how many slots after its own a slot can matter: a packet from it may lie in any held until then.</summary>
    public int Reach { get; } = options.SlotsHeld + options.Span;

    public int Cells { get; } = (int)BitOperations.RoundUpToPowerOf2((uint)(options.SlotsHeld + options.Span));

    public long Oldest { get; set; }

    public long Next { get; set; }

    /// <summary>How many more slots can come.</summary>
    public long SlotsLeft => (IsFrame ? Positions : End) - Next;

    public void Reset() => Oldest = Next = options.FirstSlot;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CellOf(long slot) => (int)slot & (Cells - 1);

    /// <summary>The held slot in a cell. For the cell of a slot to come, it is below <see cref="Oldest"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long SlotOf(int cell) => Next - 1 - CellOf(Next - 1 - cell);

    /// <summary>The slot that a packet's positions count from, if the packet lies in <paramref name="slot"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ArrivalOf(ushort start, long slot) => IsFrame ? 0 : slot - (ushort)(slot - start);
}
