using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Intake;

/// <summary>Validates one slot and stages it in a store.</summary>
/// <param name="store">Where the slot is to go.</param>
/// <param name="users">Who sent: indexes, or ids.</param>
/// <param name="coefficients">The equations one after another.</param>
/// <param name="payloads">Their payloads, if the store copies them.</param>
/// <param name="borrowedRow">The row of the first, if it reads them in place.</param>
internal readonly unsafe ref struct SlotIntake<TUser>(
    SlotStore store, ReadOnlySpan<TUser> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads, int borrowedRow)
    : ILaneJob<bool>
    where TUser : unmanaged, IBinaryInteger<TUser>
{
    // Most callers keep their slots one after another, and masked loads wait long for a line that is not there yet.
    private const int BytesAhead = 512;

    private readonly ReadOnlySpan<TUser> _users = users;
    private readonly ReadOnlySpan<uint> _coefficients = coefficients;
    private readonly ReadOnlySpan<byte> _payloads = payloads;

    /// <exception cref="InvalidSlotException">The slot is malformed or passes a limit.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Stage(
        SlotStore store, ReadOnlySpan<TUser> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads,
        int borrowedRow = 0)
    {
        Debug.Assert(sizeof(TUser) == sizeof(ulong) || !store.HasIds);
        var slot = new SlotIntake<TUser>(store, users, coefficients, payloads, borrowedRow);
        if (!store.Slots.Packing.IsBinary || !store.Lanes.Run<SlotIntake<TUser>, bool>(ref slot))
            slot.StageAny();
    }

    /// <summary>Stages a valid narrow slot over GF(2), and returns false for any other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public bool Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int degree = _users.Length, count = _coefficients.Length, equations = 1 + (int)Bit(count > degree);
        PayloadTable table = store.Payloads;
        if ((uint)(degree - 1) >= Segment.MaxWidth || count != equations * degree
            || (table.IsBorrowed ? !table.Has(borrowedRow, equations) : _payloads.Length != equations * table.PacketBytes)
            || !store.TryStageMasks(degree, equations))
        {
            return false;
        }

        SlotTable slots = store.Slots;
        int edge = store.Next.Edge, row = table.IsBorrowed ? borrowedRow : store.Next.Row;
        fixed (TUser* users = &MemoryMarshal.GetReference(_users))
        fixed (uint* coefficients = &MemoryMarshal.GetReference(_coefficients))
        {
            Prefetch.Line((byte*)users + BytesAhead);
            Prefetch.Line((byte*)coefficients + BytesAhead);
            if (!NarrowSlot<TLanes>.AreValid(users, degree, store.IndexLimit, (uint*)slots.Users + edge, hasSlack: false)
                || !NarrowSlot<TLanes>.TryReadMasks(coefficients, degree, count, out uint masks))
            {
                return false;
            }

            SlotTable.WriteMasks(slots.Segments + store.Next.Segment, edge, row, degree, equations, masks);
        }

        if (!table.IsBorrowed)
        {
            fixed (byte* payloads = &MemoryMarshal.GetReference(_payloads))
                table.CopyOneOrTwo<TLanes>(payloads, row, equations);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void StageAny()
    {
        PayloadTable table = store.Payloads;
        var validator = new SlotValidator(store, store.NextSlot);
        int degree = _users.Length;
        int equations = validator.CountEquations(degree, _coefficients.Length, table.IsBorrowed ? null : _payloads.Length);
        Extent total = store.Slots.Held;
        validator.ValidateSize(degree, equations, ref total);
        if (table.IsBorrowed && equations > 0 && !table.Has(borrowedRow, equations))
            validator.Refuse($"its payloads lie outside the memory's {table.RowCount} rows");
        fixed (byte* given = _payloads)
        {
            Rows rows = table.IsBorrowed ? table.Rows.From(borrowedRow) : new(given, table.PacketBytes);
            validator.ValidatePayloads(rows, equations);
        }

        validator.ValidateCoefficients(_coefficients, degree);
        validator.ValidateUsers(_users);

        store.Stage(store.Slots.ExtentOf(degree, equations));
        Place place = store.Next with { Row = table.IsBorrowed ? borrowedRow : store.Next.Row };
        store.Slots.Write(place, degree, equations, _coefficients);
        for (int position = 0; !store.HasIds && position < degree; position++)
            store.Slots.Users[place.Edge + position] = int.CreateTruncating(_users[position]);
        if (_payloads.IsEmpty)
            return;
        fixed (byte* payloads = _payloads)
            table.Copy(new Rows(payloads, table.PacketBytes), place.Row, equations);
    }
}
