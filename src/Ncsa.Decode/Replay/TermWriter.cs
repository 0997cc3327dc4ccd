using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Decode;

/// <summary>
/// Appends terms, factor × row, to a row program. Terms are written first and kept conditionally, to spare branches.
/// </summary>
internal unsafe struct TermWriter(byte** sources, uint* factors, Rows payloads, Rows packets)
{
    public nint Count;

    public readonly Rows Packets => packets;

    /// <summary>Adds factor × a received payload, unless the factor is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddPayload(int row, uint factor) => Add(payloads[row], factor);

    /// <summary>Adds factor × a user's packet, unless the factor is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddPacket(int user, uint factor) => Add(packets[user], factor);

    /// <summary>
    /// Over GF(2): adds a row if <paramref name="first"/> is 1, and the next row if <paramref name="second"/> is.
    /// </summary>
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
        if (Avx2.IsSupported)
        {
            // Eight at a time covers most slots, with no branch on the number of users.
            Vector256<uint> bits = Vector256.Create(1u, 2, 4, 8, 16, 32, 64, 128);
            do
            {
                Vector256<uint> eight = Vector256.Load((uint*)users);
                Vector256<uint> picked = Vector256.Equals(Vector256.Create(mask) & bits, bits);
                Vector256<uint> keep = Vector256.AndNot(picked, Vector256.Equals(eight, Vector256.Create((uint)except)));
                eight = Lanes.Compress(eight, keep);
                RowsOf(eight.GetLower()).Store((ulong*)(sources + Count));
                RowsOf(eight.GetUpper()).Store((ulong*)(sources + Count + 4));
                Count += BitOperations.PopCount(keep.ExtractMostSignificantBits());
                users += 8;
            }
            while ((mask >>= 8) != 0);
            return;
        }

        for (; mask != 0; mask &= mask - 1)
        {
            int user = users[BitOperations.TrailingZeroCount(mask)];
            sources[Count] = packets[user];
            Count += (nint)Bit(user != except);
        }
    }

    // Not the 32-bit multiply: with AVX-512, .NET 10.0.12 gives its broadcast operand the wrong element size.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Vector256<ulong> RowsOf(Vector128<uint> users) =>
        (Avx2.ConvertToVector256Int64(users).AsUInt64() * (ulong)packets.Stride) + Vector256.Create((ulong)packets.First);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(byte* row, uint factor)
    {
        sources[Count] = row;
        factors[Count] = factor;
        Count += (nint)Bit(factor != 0);
    }
}
