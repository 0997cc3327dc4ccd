using System.Numerics;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode.Matrices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>Makes a <see cref="Frame"/> of a sparse matrix of equations × users, for any <see cref="FrameDecoder"/>.</summary>
/// <remarks>
/// User u is column u. The frame has the slots that rows name, in rising order, and a slot's users are the columns that any of
/// its rows has, in order of appearance. One instance serves matrix after matrix without allocating, on one thread at a time.
/// <code>
///   row   slot   entries          frame slot   users    equations
///    0     70    u7 + u4              0        4        1           (row 1; SlotName is 9)
///    1      9    u4                   1        7 4 2    1 1 0       (row 0; SlotName is 70)
///    2     70    u4 + 3·u2                              0 1 3       (row 2)
/// </code>
/// </remarks>
public sealed unsafe class MatrixFrame : IDisposable
{
    private readonly Frame _frame = new(GaloisField.Binary, packetBytes: 0, userCount: 0);
    private readonly RowSorter _sorter;
    private readonly SlotGrouper _grouper;
    private readonly UseGuard _guard = new(typeof(MatrixFrame));
    private int _slotCount, _countFrom;
    private bool _cameSorted;

    /// <summary>Creates one with an empty frame.</summary>
    public MatrixFrame() => (_sorter, _grouper) = (new RowSorter(_frame.Arena), new SlotGrouper(_frame.Arena));

    /// <summary>Replaces the frame's slots with a copy of the matrix. One that is refused leaves the frame empty.</summary>
    /// <param name="field">The field of the coefficients and payload symbols.</param>
    /// <param name="packetBytes">The length of every packet, or 0 to learn only who is recovered.</param>
    /// <param name="matrix">The equations.</param>
    /// <param name="decoder">A decoder whose threads may share the work.</param>
    /// <returns>The frame, which is the same each time. It stays this object's.</returns>
    /// <exception cref="InvalidRowException">A row is malformed.</exception>
    /// <exception cref="InvalidSlotException">A slot passes a limit.</exception>
    /// <exception cref="ArgumentException">The matrix's lists do not fit each other.</exception>
    public Frame Load(GaloisField field, int packetBytes, in SparseMatrix matrix, FrameDecoder? decoder = null) =>
        Load(field, packetBytes, matrix, decoder, isInPlace: false);

    /// <summary>
    /// The same, for payloads in native memory that the frame may read in place. They must stay valid while it is used.
    /// </summary>
    /// <remarks>Row r starts at <paramref name="payloads"/> + r × <paramref name="stride"/>. The matrix's are ignored.</remarks>
    public Frame LoadInPlace(
        GaloisField field, int packetBytes, in SparseMatrix matrix, void* payloads, int stride, FrameDecoder? decoder = null)
    {
        ReadOnlySpan2D<byte> rows =
            payloads is null ? default : new(payloads, matrix.RowCount, packetBytes, stride - packetBytes);
        return Load(field, packetBytes, matrix with { Payloads = rows }, decoder, isInPlace: true);
    }

    /// <summary>What the matrix calls a slot of the frame, as in <see cref="DecodeResult.ContradictingSlots"/>.</summary>
    public long SlotName(int slot)
    {
        ValidateSlot(slot);
        return _frame.Keep(_grouper.Names[slot]);
    }

    /// <summary>The row of an equation of the frame, such as one of <see cref="DecodeResult.Suspects"/>.</summary>
    public int RowOf(SlotEquation equation)
    {
        ValidateSlot(equation.Slot);
        int first = _grouper.FirstRows[equation.Slot], count = _grouper.FirstRows[equation.Slot + 1] - first;
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)equation.Equation, (uint)count, nameof(equation));
        int row = first + equation.Equation;
        return _frame.Keep(_cameSorted ? row : _sorter.OriginOf(row)) + _countFrom;
    }

    /// <summary>Frees the frame and the working memory.</summary>
    public void Dispose()
    {
        _guard.Enter();
        try
        {
            _frame.Dispose();
        }
        finally
        {
            _guard.Exit();
        }
    }

    private void ValidateSlot(int slot)
    {
        ObjectDisposedException.ThrowIf(_frame.Guard.IsDisposed, this);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)slot, (uint)_slotCount, nameof(slot));
    }

    private Frame Load(GaloisField field, int packetBytes, in SparseMatrix matrix, FrameDecoder? decoder, bool isInPlace)
    {
        SparseMatrix given = matrix.RowOffsets.IsEmpty ? matrix with { RowOffsets = [0] } : matrix;
        _guard.Enter();
        try
        {
            _slotCount = 0;
            _frame.Reset(field, packetBytes, given.ColumnCount);
            if (given.WideCoefficients.IsEmpty)
                Fill<byte>(given, decoder, isInPlace);
            else
                Fill<uint>(given, decoder, isInPlace);
            _slotCount = _frame.SlotCount;
            return _frame;
        }
        catch (ArgumentException refusal)
        {
            _frame.Clear();
            if (refusal is InvalidSlotException)
                MatrixValidator.ValidatePayloads(given, field);
            throw;
        }
        finally
        {
            _guard.Exit();
        }
    }

    private void Fill<T>(in SparseMatrix given, FrameDecoder? decoder, bool isInPlace)
        where T : unmanaged, IBinaryInteger<T>
    {
        MatrixValidator.Validate<T>(given, _frame.Field, _frame.PacketBytes);
        (_cameSorted, _countFrom) = (Sequences.FirstFall(given.Slots) < 0, given.CountFrom);
        SparseMatrix sorted = _cameSorted ? given : _sorter.Sort<T>(given);
        if ((isInPlace || !_cameSorted) && !sorted.Payloads.IsEmpty)
        {
            Rows rows = Rows.Of(sorted.Payloads);
            _frame.UsePayloadMemory(rows.First, rows[sorted.RowCount - 1] + _frame.PacketBytes - rows.First, (int)rows.Stride);
        }

        _grouper.Begin(sorted);
        while (_grouper.TryWriteOut<T>(sorted, _frame.Field, out SlotBatch batch, out bool hasRepeats))
        {
            if (hasRepeats && !given.SumsRepeats)
                MatrixValidator.ValidateDistinctColumns(given);
            if (decoder is null)
                _frame.AddSlots(batch);
            else
                decoder.AddSlots(_frame, batch);
        }
    }
}
