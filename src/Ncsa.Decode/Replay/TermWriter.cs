using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode;

/// <summary>Appends terms, factor × row, to a row program. Terms are written first and kept conditionally, to spare branches.</summary>
internal unsafe struct TermWriter(byte** sources, uint* factors, Rows payloads, Rows packets)
{
    public nint Count;

    /// <summary>Adds factor × a received payload, unless the factor is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddPayload(int row, uint factor) => Add(payloads[row], factor);

    /// <summary>Adds factor × a user's packet, unless the factor is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddPacket(int user, uint factor) => Add(packets[user], factor);

    /// <summary>Over GF(2): adds a row if <paramref name="first"/> is 1, and the next row if <paramref name="second"/> is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddPayloads(int row, int first, int second)
    {
        byte* payload = payloads[row];
        sources[Count] = payload;
        Count += first;
        sources[Count] = payload + payloads.Stride;
        Count += second;
    }

    /// <summary>Over GF(2): adds the packets of the users that a mask picks, but for one of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddPackets(int* users, uint mask, int except)
    {
        for (; mask != 0; mask &= mask - 1)
        {
            int user = users[BitOperations.TrailingZeroCount(mask)];
            sources[Count] = packets[user];
            Count += user != except ? 1 : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(byte* row, uint factor)
    {
        sources[Count] = row;
        factors[Count] = factor;
        Count += factor != 0 ? 1 : 0;
    }
}
