using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Kernels;

namespace Ncsa.Decode.Retries;

/// <summary>A slot's equations, first and retried together, as a view over rows of coefficients and payload.</summary>
/// <remarks>
/// Known users are substituted at once, and the rows are kept in reduced echelon form: a row's first coefficient that is not zero
/// is 1, and no other row has that user. So the rows are never more than the unknown users, however many retries come, and a user
/// is solved exactly when it is alone in a row. Over GF(2), for users a, b and c:
/// <code>
/// first   1 1 1 | a+b+c                    1 0 0 | a      solved
/// retry   0 1 1 | b+c        reduce to     0 1 1 | b+c    waits for b or c
/// </code>
/// </remarks>
internal readonly unsafe ref struct JoinedBatch
{
    public const int None = -1;

    private readonly GaloisField _field;
    private readonly RowEngine _engine;
    private readonly SymbolPacking _packing;
    private readonly int _coefficientBytes, _packetBytes;
    private readonly long* _count;

    /// <param name="slots">The table of the slot.</param>
    /// <param name="degree">Its users.</param>
    /// <param name="rows">The packets' length and their kernel.</param>
    /// <param name="block">The number of rows and then the rows, or null to work on loose rows alone.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public JoinedBatch(SlotTable slots, int degree, in ReplayRows rows, byte* block)
    {
        (_field, _engine, _packing, _packetBytes) = (slots.Field, rows.Engine, slots.Packing, rows.PacketBytes);
        _coefficientBytes = Padded(_packing.Bytes(degree));
        _count = (long*)block;
        Rows = new Rows(block + sizeof(long), _coefficientBytes + Padded(_packetBytes));
    }

    public Rows Rows { get; }

    public Rows Payloads => new(Rows.First + _coefficientBytes, Rows.Stride);

    public int Count => (int)*_count;

    /// <summary>The size of a block for so many rows.</summary>
    public long BytesFor(int rows) => sizeof(long) + (rows * Rows.Stride);

    public byte* PayloadOf(byte* row) => row + _coefficientBytes;

    /// <summary>Starts a loose row with a payload, and no user in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(byte* row, ReadOnlySpan<byte> payload)
    {
        for (int at = 0; at < _coefficientBytes; at += sizeof(ulong))
            *(ulong*)(row + at) = 0;
        payload.CopyTo(new Span<byte>(PayloadOf(row), _packetBytes));
    }

    /// <summary>The first position from <paramref name="start"/> on whose user is in a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NextUser(byte* row, int start = 0)
    {
        int shift = BitOperations.TrailingZeroCount(_packing.Bits);
        for (int bit = start << shift; bit < 8 * _coefficientBytes; bit = (bit | 63) + 1)
        {
            if (((ulong*)row)[bit >> 6] >> bit is not 0 and ulong word)
                return (bit + BitOperations.TrailingZeroCount(word)) >> shift;
        }

        return None;
    }

    /// <summary>The position of a row's only user.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int OnlyUser(byte* row) => NextUser(row) is not None and int first && NextUser(row, first + 1) == None ? first : None;

    /// <summary>Whether a row without users says that something is not zero.</summary>
    public bool Contradicts(byte* row) => new ReadOnlySpan<byte>(PayloadOf(row), _packetBytes).ContainsAnyExcept((byte)0);

    /// <summary>Takes a known user out of a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Substitute(byte* row, int position, byte* packet)
    {
        uint factor = _packing.Get(row, position);
        if (factor != 0 && _packetBytes > 0)
            _engine.MultiplyAdd(PayloadOf(row), packet, _field.NegateUnchecked(factor), (nuint)_packetBytes);
        _packing.Set(row, position, 0);
    }

    /// <summary>Writes the packet of a row's only user.</summary>
    public void Solve(byte* row, int position, byte* packet)
    {
        Normalise(row, position);
        NativeMemory.Copy(PayloadOf(row), packet, (nuint)_packetBytes);
    }

    /// <summary>Adds a loose row of unknown users, for which there must be room. Returns false if it contradicts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Add(byte* row)
    {
        for (int other = 0; other < Count; other++)
            Cancel(row, Rows[other], NextUser(Rows[other]));
        NativeMemory.Copy(row, Rows[(*_count)++], (nuint)Rows.Stride);
        return Pivot(Count - 1);
    }

    /// <summary>Takes a known user out of all rows. Returns false if that leaves a contradiction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Learn(int position, byte* packet)
    {
        for (int row = 0; row < Count; row++)
        {
            bool wasPivot = NextUser(Rows[row]) == position;
            Substitute(Rows[row], position, packet);
            if (wasPivot)
                return Pivot(row);
        }

        return true;
    }

    /// <summary>A row with one user.</summary>
    public int FindSolved()
    {
        int row = Count - 1;
        while (row > None && OnlyUser(Rows[row]) == None)
            row--;
        return row;
    }

    public void Remove(int row) => NativeMemory.Copy(Rows[--*_count], Rows[row], (nuint)Rows.Stride);

    private static int Padded(int bytes) => (bytes + 7) & ~7;

    /// <summary>Clears a row's first user from the others, or removes a row that has none. False for a contradiction.</summary>
    private bool Pivot(int row)
    {
        int position = NextUser(Rows[row]);
        if (position == None)
        {
            bool agrees = !Contradicts(Rows[row]);
            Remove(row);
            return agrees;
        }

        Normalise(Rows[row], position);
        for (int other = 0; other < Count; other++)
        {
            if (other != row)
                Cancel(Rows[other], Rows[row], position);
        }

        return true;
    }

    private void Normalise(byte* row, int position)
    {
        if (_packing.Get(row, position) is not 1 and uint leading)
            _engine.Scale(row, _field.InverseUnchecked(leading), (nuint)(_coefficientBytes + _packetBytes));
    }

    private void Cancel(byte* row, byte* pivotRow, int position)
    {
        if (_packing.Get(row, position) is not 0 and uint factor)
            _engine.MultiplyAdd(row, pivotRow, _field.NegateUnchecked(factor), (nuint)(_coefficientBytes + _packetBytes));
    }
}
