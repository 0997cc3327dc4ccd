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
        if (Avx512F.IsSupported)
        {
            // Eight at a time covers most slots, with no branch on the number of users.
            Vector512<ulong> bits = Vector512.Create(1UL, 2, 4, 8, 16, 32, 64, 128);
            do
            {
                Vector512<ulong> eight = Avx512F.ConvertToVector512UInt64(Vector256.Load((uint*)users));
                Vector512<ulong> picked = Vector512.Equals(Vector512.Create((ulong)mask) & bits, bits);
                Vector512<ulong> keep = Vector512.AndNot(picked, Vector512.Equals(eight, Vector512.Create((ulong)except)));

                // Not Avx512F.Multiply: .NET 10.0.12 gives its broadcast operand the wrong element size.
                Vector512<ulong> rows = (eight * (ulong)packets.Stride) + Vector512.Create((ulong)packets.First);
                Avx512F.Compress(rows, keep, rows).Store((ulong*)(sources + Count));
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(byte* row, uint factor)
    {
        sources[Count] = row;
        factors[Count] = factor;
        Count += (nint)Bit(factor != 0);
    }
}
