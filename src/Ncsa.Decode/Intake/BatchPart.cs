using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Intake;

/// <summary>
/// One thread's share of a batch, whose lists are pinned. It is measured first, and written once it has a place.
/// </summary>
/// <remarks>
/// <code>
/// 1. Measure, on each thread    offsets alone ─▶ Extent, CoefficientCount
/// 2. BatchIntake adds them up   | what the store holds | part 0 | part 1 | ... ─▶ each part's Place, and its start in each list
/// 3. Write, on each thread      validates users, coefficients and payloads, and writes them from Place on
/// </code>
/// Invariant: a part reads only the stretch of the caller's lists that it measured, and writes only to room that no slot holds.
/// So threads need no locks, and a bad part spoils nothing: it clears <see cref="IsValid"/>, and nothing is committed.
/// </remarks>
internal unsafe struct BatchPart
{
    public SlotStore Store;
    public int* UserOffsets;
    public int* EquationOffsets;
    public int SlotCount;

    /// <summary>What <see cref="Measure"/> found.</summary>
    public Extent Extent;
    public long CoefficientCount;

    /// <summary>False once anything in the part has proved bad.</summary>
    public bool IsValid;

    /// <summary>What <see cref="Write"/> needs. The lists start at this part's first slot.</summary>
    public Place Place;
    public void* Users;
    public void* Coefficients;
    public Rows Payloads;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Measure()
    {
        int* userOffsets = UserOffsets, equationOffsets = EquationOffsets;
        ulong mostMasks = Store.Slots.Packing.IsBinary ? 2u : 0;
        long coefficients = 0;
        (Extent, IsValid) = (default, true);
        for (nint slot = 0, end = SlotCount; slot < end; slot++)
        {
            long degree = (long)userOffsets[slot + 1] - userOffsets[slot];
            long equations = (long)equationOffsets[slot + 1] - equationOffsets[slot];
            coefficients += degree * equations;
            if ((ulong)degree <= Segment.MaxWidth && (ulong)equations <= mostMasks)
                continue;
            if ((ulong)degree > (ulong)Limits.MaxSlotUsers || (ulong)equations > (ulong)Limits.MaxSlotEquations)
            {
                IsValid = false;
                return;
            }

            Extent.Add(Store.Slots.ExtentOf((int)degree, (int)equations));
        }

        CoefficientCount = coefficients;
        Extent.Segments += SlotCount - Extent.Slots;
        Extent.Slots = SlotCount;
        Extent.Edges = (long)userOffsets[SlotCount] - userOffsets[0];
        Extent.Equations = (long)equationOffsets[SlotCount] - equationOffsets[0];
    }

    /// <summary>Validates and writes the slots, and nothing beyond them.</summary>
    public void Write<TUser, TCoefficient, TLanes>()
        where TUser : unmanaged, IBinaryInteger<TUser>
        where TCoefficient : unmanaged, IBinaryInteger<TCoefficient>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var coefficients = new ReadOnlySpan<TCoefficient>(Coefficients, (int)CoefficientCount);
        try
        {
            // The validator's messages name the wrong slot here. They are only a signal to look for the right one.
            var validator = new SlotValidator(Store, number: 0);
            validator.ValidatePayloads(Payloads, Extent.Equations);
            validator.ValidateCoefficients(coefficients, degree: 1);
            WriteStructure<TUser, TCoefficient, TLanes>();
        }
        catch (InvalidSlotException)
        {
            IsValid = false;
            return;
        }

        if (!Store.HasIds)
            CopyIndexes<TUser>(new(Users, (int)Extent.Edges), new(Store.Slots.Users + Place.Edge, (int)Extent.Edges));
        if (!Store.Payloads.IsBorrowed)
            Store.Payloads.Copy(Payloads, Place.Row, Extent.Equations);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CopyIndexes<TUser>(ReadOnlySpan<TUser> users, Span<int> indexes)
        where TUser : unmanaged, IBinaryInteger<TUser>
    {
        if (sizeof(TUser) == sizeof(int))
        {
            MemoryMarshal.Cast<TUser, int>(users).CopyTo(indexes);
            return;
        }

        for (int i = 0; i < users.Length; i++)
            indexes[i] = int.CreateTruncating(users[i]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void WriteStructure<TUser, TCoefficient, TLanes>()
        where TUser : unmanaged, IBinaryInteger<TUser>
        where TCoefficient : unmanaged, IBinaryInteger<TCoefficient>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var next = new Cursor { Place = Place, Users = Users, Coefficients = Coefficients };
        TUser* userEnd = (TUser*)Users + Extent.Edges;
        SlotTable table = Store.Slots;
        Unsafe.SkipInit(out Keys keys);
        while (true)
        {
            if (table.Packing.IsBinary)
                WriteMaskSlots<TUser, TCoefficient, TLanes>(ref next, (uint*)&keys);
            int slot = next.Slot++;
            if (slot == SlotCount)
                return;

            int degree = UserOffsets[slot + 1] - UserOffsets[slot], equations = EquationOffsets[slot + 1] - EquationOffsets[slot];
            var users = (TUser*)next.Users;
            Debug.Assert(users + degree <= userEnd);
            if ((uint)(degree - 1) >= Segment.MaxWidth
                || !NarrowSlot<TLanes>.AreValid(users, degree, IndexLimit<TUser>(), (uint*)&keys, hasSlack: false))
            {
                new SlotValidator(Store, number: 0).ValidateUsers(new ReadOnlySpan<TUser>(users, degree));
            }

            table.Write(next.Place, degree, equations, new ReadOnlySpan<TCoefficient>(next.Coefficients, degree * equations));
            next.Place.Skip(table.ExtentOf(degree, equations));
            next.Users = users + degree;
            next.Coefficients = (TCoefficient*)next.Coefficients + (degree * equations);
        }
    }

    // Stops at the first slot of another kind, so that the loop has no call in it and keeps its place in registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void WriteMaskSlots<TUser, TCoefficient, TLanes>(ref Cursor next, uint* keys)
        where TUser : unmanaged
        where TCoefficient : unmanaged
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TUser* users = (TUser*)next.Users, lastUsers = (TUser*)Users + Extent.Edges - (Segment.MaxWidth + 1);
        var coefficients = (TCoefficient*)next.Coefficients;
        TCoefficient* lastCoefficients = (TCoefficient*)Coefficients + CoefficientCount - NarrowSlot<TLanes>.SlackCoefficients;
        int* userOffsets = UserOffsets + next.Slot, equationOffsets = EquationOffsets + next.Slot;
        Segment* first = Store.Slots.Segments + next.Place.Segment, record = first;
        int edge = next.Place.Edge, row = next.Place.Row, indexLimit = IndexLimit<TUser>();

        // Users are left beyond any slot that has slack, so there is a slot.
        for (; (long)users <= (long)lastUsers && (long)coefficients <= (long)lastCoefficients; userOffsets++, equationOffsets++)
        {
            int degree = userOffsets[1] - userOffsets[0], equations = equationOffsets[1] - equationOffsets[0];
            if ((uint)degree > Segment.MaxWidth || equations > 2
                || !NarrowSlot<TLanes>.AreValid(users, degree, indexLimit, keys, hasSlack: true))
            {
                break;
            }

            uint masks = NarrowSlot<TLanes>.ReadMasks(coefficients, degree, degree * equations);
            SlotTable.WriteMasks(record++, edge, row, degree, equations, masks);
            users += degree;
            coefficients += degree * equations;
            (edge, row) = (edge + degree, row + equations);
        }

        next.Slot += (int)(record - first);
        next.Place = new Place(next.Place.Segment + (int)(record - first), edge, next.Place.Word, row);
        next.Users = users;
        next.Coefficients = coefficients;
    }

    // A stream takes 32-bit users as ids, which need only not be negative.
    private readonly int IndexLimit<TUser>()
        where TUser : unmanaged => sizeof(TUser) == sizeof(int) && Store.HasIds ? int.MaxValue : Store.IndexLimit;

    private struct Cursor
    {
        public int Slot;
        public Place Place;
        public void* Users;
        public void* Coefficients;
    }
}
