using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ncsa.Model;

/// <summary>
/// A shortcut through <see cref="SlotAssignment"/> for small frames of narrow slots. Each copy goes straight into its slot's row,
/// so nothing needs sorting. It makes the same draws, and gives up on the rare frame in which a row overflows.
/// </summary>
internal sealed class SlotRows(int slots)
{
    /// <summary>A row holds how many users its slot has, and then those users.</summary>
    public const int RowLength = 16;

    // One more row, since each is copied from its second element on.
    private readonly Row[] _rows = new Row[slots + 1];

    /// <summary>Whether the rows stay in the cache, and at most about one frame in fifteen overflows.</summary>
    public static bool Suit(Traffic traffic) =>
        traffic.Slots <= 1024 && traffic.Users * traffic.Degrees.Mean <= 5 * traffic.Slots;

    /// <summary>Draws a slot for each copy. If that fails, the random stream is as it was.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryDraw(ReadOnlySpan<byte> isFirst, int firstUser, ref RandomStream stream)
    {
        RandomStream random = stream; // Locals stay in registers.
        ref Row rows = ref MemoryMarshal.GetArrayDataReference(_rows);
        ulong slotCount = (ulong)slots;
        int user = firstUser - 1;
        foreach (byte first in isFirst)
        {
            user += first;
            while (true)
            {
                ref int row = ref Unsafe.Add(ref rows, random.Below(slotCount))[0];
                nuint count = (uint)row;
                if (Unsafe.Add(ref row, count) == user && count > 0)
                    continue;
                if (++count == RowLength)
                {
                    Array.Clear(_rows);
                    return false;
                }
                (row, Unsafe.Add(ref row, count)) = ((int)count, user);
                break;
            }
        }
        stream = random;
        return true;
    }

    /// <summary>Empties the rows into a list with a row's room to spare, each over the unused end of the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(Span<int> users, Span<int> ends)
    {
        Debug.Assert(ends.Length == slots, "Every slot needs an end.");
        ref Row row = ref MemoryMarshal.GetArrayDataReference(_rows);
        int start = 0;
        foreach (ref int end in ends)
        {
            Unsafe.As<int, Row>(ref users.Slice(start, RowLength)[0]) = Unsafe.As<int, Row>(ref row[1]);
            end = start += row[0];
            row[0] = 0;
            row = ref Unsafe.Add(ref row, 1);
        }
    }

    [InlineArray(RowLength)]
    private struct Row
    {
        private int _count;
    }
}
