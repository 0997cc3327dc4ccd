using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Kernels;

namespace Ncsa.Decode.Rules;

/// <summary>
/// Incremental elimination in a slot of any size, as a view over the slot's block of working memory.
/// </summary>
/// <remarks>
/// The rows are kept in reduced echelon form on the unknown users. Each watches its two lowest unknown users, the pivot and the
/// witness, and is solved when it has no witness. Learning a user only moves watches forward, unless it was a pivot: then that
/// row pivots on its witness, which is one column of elimination. After the coefficients, a row records which combination of the
/// received equations it is. A solved row never changes again, so replay can read it later. Peeling is the same without
/// elimination, on the received rows.
/// </remarks>
internal readonly unsafe ref struct WideSlot
{
    private const ushort None = ushort.MaxValue;

    private readonly SlotData _slot;
    private readonly GaloisField _field;
    private readonly RowEngine _engine;
    private readonly int _segment;
    private readonly int _rowCount;
    private readonly bool _eliminates;

    // In the packing of the coefficients, with all of an unknown user's bits set.
    private readonly ulong* _unknown;
    private readonly Rows _rows;
    private readonly Watch* _watches;

    // For each position, the row that solved it.
    private readonly ushort* _solvedBy;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WideSlot(SlotTable slots, RowEngine engine, int segment, byte* block, bool eliminates)
    {
        _slot = slots.SlotAt(segment);
        (_field, _engine, _segment, _eliminates) = (slots.Field, engine, segment, eliminates);
        _rowCount = eliminates ? Math.Min(_slot.Equations, _slot.Degree) : _slot.Equations;
        _unknown = (ulong*)block;
        block += Padded(_slot.Packing.Bytes(_slot.Degree));
        _rows = eliminates ? new Rows(block, Padded(_slot.Packing.Bytes(_slot.Degree + _rowCount))) : _slot.Coefficients;
        _watches = (Watch*)(eliminates ? _rows[_rowCount] : block);
        _solvedBy = (ushort*)(_watches + _rowCount);
    }

    /// <summary>The size of the block, which does not depend on where it is.</summary>
    public long Bytes => Padded((byte*)(_solvedBy + _slot.Degree) - (byte*)_unknown);

    public int RowCount => _rowCount;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Open()
    {
        long unknownBits = (long)_slot.Degree * _slot.Packing.Bits;
        NativeMemory.Fill(_unknown, (nuint)Bytes, byte.MaxValue);
        _unknown[(unknownBits - 1) / 64] = ulong.MaxValue >> (int)(-unknownBits & 63);

        for (int equation = 0, row = 0; equation < _slot.Equations && row < _rowCount; equation++)
        {
            if (_eliminates)
                Insert(row, equation);
            _watches[row] = new Watch { Equation = (ushort)equation, Pivot = NextUnknown(row, 0), Witness = None };
            if (_watches[row].Pivot != None)
                Pivot(row, _watches[row].Pivot, row);
            if (_watches[row].Pivot != None || !_eliminates)
                row++;
        }
    }

    /// <summary>Takes in that the user at a position is known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(int position)
    {
        Debug.Assert((uint)position < _slot.Degree);
        _slot.Packing.Set((byte*)_unknown, position, 0);
        for (int row = 0; row < _rowCount; row++)
        {
            if (_watches[row].Witness == position)
                _watches[row].Witness = NextUnknown(row, position + 1);
        }

        for (int row = 0; row < _rowCount; row++)
        {
            if (_watches[row].Pivot != position)
                continue;
            _watches[row].Pivot = _watches[row].Witness;
            if (_watches[row].Pivot != None)
                Pivot(row, _watches[row].Pivot, _rowCount);
        }
    }

    /// <summary>
    /// Writes a step for each user solved since the last call, at most <see cref="RowCount"/>, and returns their end.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Step* Solve(Step* found)
    {
        for (int row = 0; row < _rowCount; row++)
        {
            int pivot = _watches[row].Pivot;
            if (pivot == None || _watches[row].Witness != None || _solvedBy[pivot] != None)
                continue;
            _solvedBy[pivot] = (ushort)row;
            *found++ = new Step(_slot.Users[pivot], Edge.At(_segment + (pivot / Segment.MaxWidth), pivot % Segment.MaxWidth));
        }

        return found;
    }

    /// <summary>
    /// Lets <see cref="Solve"/> offer the user at an edge again, after another slot's packet for it proved wrong.
    /// </summary>
    public void Recall(uint edge) => _solvedBy[PositionOf(Edge.SegmentOf(edge), Edge.PositionOf(edge))] = None;

    /// <summary>Gives up the row behind a step, because its packet was wrong.</summary>
    public void Reject(Step step) => _watches[_solvedBy[PositionOf(step.Segment, step.Combination)]].Pivot = None;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(Step step, ref TermWriter terms)
    {
        int solved = PositionOf(step.Segment, step.Combination), row = _solvedBy[solved];
        Debug.Assert(row < _rowCount && _slot.Users[solved] == step.User);
        uint scale = _eliminates ? 1 : _field.InverseUnchecked(Coefficient(row, solved));
        if (!_eliminates)
            terms.AddPayload(_slot.FirstRow + row, scale);
        for (int source = 0; _eliminates && source < _rowCount; source++)
            terms.AddPayload(_slot.FirstRow + _watches[source].Equation, Coefficient(row, _slot.Degree + source));

        uint negated = _field.NegateUnchecked(scale);
        for (int position = 0; position < _slot.Degree; position++)
        {
            if (position != solved)
                terms.AddPacket(_slot.Users[position], _field.MultiplyUnchecked(negated, Coefficient(row, position)));
        }
    }

    /// <summary>
    /// A row's first two unknown users, and how many it has, counting no further than four. It goes on from where the last call
    /// stopped, and adds the positions that it passes to <paramref name="work"/>.
    /// </summary>
    public (int Count, int First, int Second, bool IsNew) UnknownUsers(int row, ref long work)
    {
        Watch old = _watches[row];
        if (old.Pivot == None || old.Witness == None)
            return default;
        ushort third = _watches[row].Third = Resume(row, Math.Max(old.Third, old.Witness + 1), ref work);
        ushort fourth = _watches[row].Fourth = Resume(row, Math.Max(old.Fourth, third + 1), ref work);
        int count = third == None ? 2 : fourth == None ? 3 : 4;
        return (count, _slot.Users[old.Pivot], _slot.Users[old.Witness], third != old.Third || fourth != old.Fourth);
    }

    public int PositionOf(int segment, int positionInSegment) => ((segment - _segment) * Segment.MaxWidth) + positionInSegment;

    private static long Padded(long bytes) => (bytes + 7) & ~7;

    private uint Coefficient(int row, int position) => _slot.Packing.Get(_rows[row], position);

    /// <summary>Copies a received equation into a row, and reduces it by the rows before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Insert(int row, int equation)
    {
        NativeMemory.Clear(_rows[row], (nuint)_rows.Stride);
        NativeMemory.Copy(_slot.Coefficients[equation], _rows[row], (nuint)_slot.Coefficients.Stride);
        _slot.Packing.Set(_rows[row], _slot.Degree + row, 1);
        for (int earlier = 0; earlier < row; earlier++)
            Cancel(row, earlier, _watches[earlier].Pivot);
    }

    /// <summary>Makes a position the pivot of a row, clearing it from the other rows below <paramref name="rowCount"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pivot(int row, int position, int rowCount)
    {
        _watches[row].Witness = NextUnknown(row, position + 1);
        if (!_eliminates)
            return;

        uint leading = Coefficient(row, position);
        if (leading != 1)
            _engine.Scale(_rows[row], _field.InverseUnchecked(leading), (nuint)_rows.Stride);
        for (int other = 0; other < rowCount; other++)
        {
            // A row without a witness has no unknown user but its pivot.
            if (other == row || _watches[other].Witness > position)
                continue;
            Cancel(other, row, position);
            if (_watches[other].Witness == position)
                _watches[other].Witness = NextUnknown(other, position + 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Cancel(int row, int pivotRow, int position)
    {
        uint factor = Coefficient(row, position);
        if (factor == 0)
            return;
        _watches[row].Third = _watches[row].Fourth = 0;
        _engine.MultiplyAdd(_rows[row], _rows[pivotRow], _field.NegateUnchecked(factor), (nuint)_rows.Stride);
    }

    private ushort Resume(int row, int start, ref long work)
    {
        ushort next = NextUnknown(row, start);
        work += 1 + Math.Max(Math.Min(next, _slot.Degree) - start, 0);
        return next;
    }

    /// <summary>The lowest position from <paramref name="start"/> on whose user is unknown and in the row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ushort NextUnknown(int row, int start)
    {
        int shift = BitOperations.TrailingZeroCount(_slot.Packing.Bits), end = _slot.Degree << shift;
        for (int bit = start << shift; bit < end; bit = (bit | 63) + 1)
        {
            ulong word = (Unsafe.ReadUnaligned<ulong>((ulong*)_rows[row] + (bit >> 6)) & _unknown[bit >> 6]) >> bit;
            if (word != 0)
                return (ushort)((bit + BitOperations.TrailingZeroCount(word)) >> shift);
        }

        return None;
    }

    private struct Watch
    {
        /// <summary>The received equation that the row began as.</summary>
        public ushort Equation;
        public ushort Pivot;
        public ushort Witness;

        /// <summary>Where <see cref="UnknownUsers"/> last found the next two, or 0 if the row has changed since.</summary>
        public ushort Third, Fourth;
    }
}
