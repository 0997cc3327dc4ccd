using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ncsa.Decode;

/// <summary>Takes callers' slots into a frame. Everything that can fail comes before the first change.</summary>
internal sealed unsafe class SlotIntake(Frame frame) : IDisposable
{
    private readonly NativeBuffer<ulong> _sortedUsers = new();
    private readonly NativeBuffer<int> _indexes = new();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add<T>(ReadOnlySpan<T> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
        where T : unmanaged, IBinaryInteger<T>
    {
        PayloadTable table = frame.Payloads;
        if (IsMaskSlot(users.Length, coefficients, out uint masks, out int equations)
            && payloads.Length == equations * frame.PacketBytes
            && !table.IsBorrowed)
        {
            table.Reserve(equations);
            if (TryAddMasks(users, masks, equations, (int)table.RowCount))
            {
                table.Append(payloads, equations);
                return;
            }
        }

        AddCopied(users, coefficients, payloads);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddInPlace<T>(ReadOnlySpan<T> users, ReadOnlySpan<uint> coefficients, int firstRow)
        where T : unmanaged, IBinaryInteger<T>
    {
        if (!frame.Payloads.IsBorrowed)
            throw new InvalidOperationException("Call UsePayloadMemory before adding slots in place.");
        if (!IsMaskSlot(users.Length, coefficients, out uint masks, out int equations)
            || !frame.Payloads.Has(firstRow, equations)
            || !TryAddMasks(users, masks, equations, firstRow))
        {
            AddBorrowed(users, coefficients, firstRow);
        }
    }

    public void Dispose()
    {
        _sortedUsers.Dispose();
        _indexes.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsMaskSlot(int degree, ReadOnlySpan<uint> coefficients, out uint masks, out int equations)
    {
        (masks, equations) = (0, 0);
        SlotTable slots = frame.Slots;
        return MaskSlot.IsSupported
            && slots.Packing.Bits == 1
            && MaskSlot.TryReadMasks(coefficients, degree, out masks, out equations)
            && slots.SlotCount < frame.SlotCapacity
            && slots.EdgeCount + degree <= Limits.MaxTransmissions
            && slots.EquationCount + equations <= Limits.MaxEquations;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryAddMasks<T>(ReadOnlySpan<T> users, uint masks, int equations, int firstRow)
        where T : unmanaged
    {
        int* place = frame.Slots.ReserveMasks();
        if (typeof(T) == typeof(int))
        {
            if (frame.HasIds || !MaskSlot.TryCopyIndexes(MemoryMarshal.Cast<T, int>(users), frame.UserCount, place))
                return false;
        }
        else if (!frame.HasIds)
        {
            if (!MaskSlot.TryCopyIndexes(MemoryMarshal.Cast<T, ulong>(users), frame.UserCount, place))
                return false;
        }
        else
        {
            ReadOnlySpan<ulong> ids = MemoryMarshal.Cast<T, ulong>(users);
            if (!MaskSlot.AreDistinct(ids) || !HasRoomFor(ids))
                return false;
            frame.Ids.Add(ids, place);
        }

        frame.Slots.AppendMasks(users.Length, masks, equations, firstRow);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasRoomFor(ReadOnlySpan<ulong> ids) =>
        frame.Ids.Count + ids.Length <= frame.IdCapacity || frame.Ids.Count + frame.Ids.CountNew(ids) <= frame.IdCapacity;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddCopied<T>(ReadOnlySpan<T> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
        where T : unmanaged, IBinaryInteger<T>
    {
        if (frame.Payloads.IsBorrowed)
            throw new InvalidOperationException("This frame reads its payloads in place: use AddSlotInPlace, or clear it.");

        var validator = new SlotValidator(frame);
        int equations = validator.CountEquations(users.Length, coefficients.Length, payloads.Length);
        for (int equation = 0; equation < equations; equation++)
            validator.CheckPayload(payloads.Slice(equation * frame.PacketBytes, frame.PacketBytes), equation);

        frame.Payloads.Reserve(equations);
        AddStructure(users, coefficients, equations, (int)frame.Payloads.RowCount);
        frame.Payloads.Append(payloads, equations);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddBorrowed<T>(ReadOnlySpan<T> users, ReadOnlySpan<uint> coefficients, int firstRow)
        where T : unmanaged, IBinaryInteger<T>
    {
        var validator = new SlotValidator(frame);
        int equations = validator.CountEquations(users.Length, coefficients.Length, payloadBytes: null);
        if (equations > 0 && !frame.Payloads.Has(firstRow, equations))
            validator.Refuse($"its payloads lie outside the memory's {frame.Payloads.RowCount} rows");
        for (int equation = 0; equation < equations; equation++)
            validator.CheckPayload(frame.Payloads.Row(firstRow + equation), equation);
        AddStructure(users, coefficients, equations, firstRow);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddStructure<T>(ReadOnlySpan<T> users, ReadOnlySpan<uint> coefficients, int equations, int firstRow)
        where T : unmanaged, IBinaryInteger<T>
    {
        if (typeof(T) == typeof(int) && frame.HasIds)
        {
            throw new InvalidOperationException(
                "This frame takes ids, which are ulong, as in [7UL, 9]. To give it indexes, create it with a userCount.");
        }

        var validator = new SlotValidator(frame);
        validator.CheckCoefficients(coefficients, users.Length);
        validator.CheckUsers(users, _sortedUsers);
        frame.Slots.Reserve(users.Length, equations);

        Span<int> indexes = _indexes.AsSpan(users.Length);
        if (frame.HasIds)
        {
            ReadOnlySpan<ulong> ids = MemoryMarshal.Cast<T, ulong>(users);
            if (!HasRoomFor(ids))
                validator.CheckLimit(frame.Ids.Count + frame.Ids.CountNew(ids), frame.IdCapacity, "different users in a frame");
            frame.Ids.Add(ids, _indexes.Pointer);
        }
        else
        {
            for (int i = 0; i < users.Length; i++)
                indexes[i] = int.CreateTruncating(users[i]);
        }

        frame.Slots.Append(indexes, coefficients, equations, firstRow);
    }
}
