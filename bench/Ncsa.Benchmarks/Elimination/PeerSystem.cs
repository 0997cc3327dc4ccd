using System.Numerics;
using Ncsa.Decode;

namespace Ncsa.Benchmarks.Elimination;

/// <summary>
/// A frame as an augmented matrix of M4RI, over GF(2), or of M4RIE, over GF(256): a column for each user, then the payload.
/// </summary>
internal sealed unsafe class PeerSystem : IDisposable
{
    private readonly Frame _frame;
    private readonly int _symbolBits;
    private readonly long _payloadStart;
    private readonly void* _field;
    private readonly M4ri.BitMatrix* _received, _bits;
    private readonly M4ri.SymbolMatrix* _symbols;

    public PeerSystem(Frame frame)
    {
        _frame = frame;
        _symbolBits = frame.Field.Order switch { 2 => 1, 256 => 8, _ => throw new NotSupportedException($"{frame.Field}") };
        _payloadStart = (long)frame.UserCount * _symbolBits;
        int rowBits = checked((int)_payloadStart + 8 * frame.PacketBytes);
        _received = M4ri.CreateMatrix(frame.EquationCount, rowBits);
        if (_symbolBits == 1)
        {
            _bits = M4ri.CreateMatrix(frame.EquationCount, rowBits);
        }
        else
        {
            _field = M4ri.CreateField((ulong)frame.Field.Polynomial);
            _symbols = M4ri.CreateMatrix(_field, frame.EquationCount, rowBits / _symbolBits);
            _bits = _symbols->Bits;
        }
        WriteEquations();
    }

    /// <summary>Copies in the received equations and brings them to reduced row echelon form.</summary>
    /// <param name="tuned">
    /// Whether to use the routine that is fastest on these sparse systems, rather than the one that the library would choose.
    /// </param>
    /// <returns>The rank.</returns>
    public int Solve(bool tuned)
    {
        M4ri.Copy(_bits, _received);
        if (_symbols is null)
            return tuned ? M4ri.EchelonizeFourRussians(_bits, full: 1, tableBits: 0) : M4ri.Echelonize(_bits, full: 1);
        return tuned ? M4ri.EchelonizeNewtonJohn(_symbols, full: 1) : M4ri.Echelonize(_symbols, full: 1);
    }

    /// <summary>The packets of the users that stand alone in a row of the reduced matrix.</summary>
    public Dictionary<int, byte[]> ReadPackets(int rank)
    {
        Dictionary<int, byte[]> packets = [];
        for (int pivot = 0; pivot < rank; pivot++)
        {
            ulong* row = _bits->Rows[pivot];
            long first = NextSetBit(row, 0);
            if (first >= _payloadStart || NextSetBit(row, first + 1) < _payloadStart)
                continue;

            byte[] packet = packets[(int)(first / _symbolBits)] = new byte[_frame.PacketBytes];
            for (int bit = 0; bit < 8 * packet.Length; bit++)
                packet[bit / 8] |= (byte)((row[(_payloadStart + bit) / 64] >> (int)((_payloadStart + bit) % 64) & 1) << bit % 8);
        }
        return packets;
    }

    public void Dispose()
    {
        M4ri.Free(_received);
        if (_symbols is null)
        {
            M4ri.Free(_bits);
            return;
        }
        M4ri.Free(_symbols);
        M4ri.FreeField(_field);
    }

    private static void WriteByte(ulong* row, long bit, uint value)
    {
        for (; value != 0; value >>= 1, bit++)
            row[bit / 64] |= (ulong)(value & 1) << (int)(bit % 64);
    }

    /// <summary>The first set bit from a position on; at least the payload's start if the coefficients hold no more.</summary>
    private long NextSetBit(ulong* row, long bit)
    {
        for (; bit < _payloadStart; bit = (bit | 63) + 1)
        {
            ulong rest = row[bit / 64] >> (int)(bit % 64);
            if (rest != 0)
                return bit + BitOperations.TrailingZeroCount(rest);
        }
        return bit;
    }

    private void WriteEquations()
    {
        byte[] payload = new byte[_frame.PacketBytes];
        ulong** row = _received->Rows;
        foreach (Slot slot in _frame)
        {
            for (int equation = 0; equation < slot.EquationCount; equation++, row++)
            {
                for (int position = 0; position < slot.Degree; position++)
                    WriteByte(*row, (long)slot.GetUser(position) * _symbolBits, slot.GetCoefficient(equation, position));
                slot.CopyPayload(equation, payload);
                for (int i = 0; i < payload.Length; i++)
                    WriteByte(*row, _payloadStart + 8L * i, payload[i]);
            }
        }
    }
}
