using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Plans;

/// <summary>Appends to <see cref="Terms"/>. Terms are written first and kept conditionally, to spare branches.</summary>
internal unsafe struct TermWriter(int* rows, uint* factors)
{
    public nint Count;

    /// <summary>Adds factor × a received payload, unless the factor is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddPayload(int row, uint factor) => AddPacket(~row, factor);

    /// <summary>Adds factor × a user's packet, unless the factor is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddPacket(int user, uint factor)
    {
        Debug.Assert(Count < Terms.MaxTerms);
        rows[Count] = user;
        factors[Count] = factor;
        Count += (nint)Bit(factor != 0);
    }

    /// <summary>
    /// Over GF(2): adds a payload if <paramref name="first"/> is 1, and the next one if <paramref name="second"/> is.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddPayloads(int row, uint first, uint second)
    {
        rows[Count] = ~row;
        Count += (nint)first;
        rows[Count] = ~row - 1;
        Count += (nint)second;
    }

    /// <summary>Over GF(2): adds the packets of the users that a mask picks, but for one of them. It may read 16 users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddPackets<TLanes>(int* users, uint mask, int except)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Debug.Assert(mask >> Segment.MaxWidth == 0 && Count + Segment.MaxWidth < Terms.MaxTerms);
        if (TLanes.Count == 1)
        {
            for (; mask != 0; mask &= mask - 1)
                AddSome<TLanes>(users + BitOperations.TrailingZeroCount(mask), 1, except);
            return;
        }

        // Eight at a time covers most slots, with no branch on the number of users.
        do
        {
            AddSome<TLanes>(users, mask, except);
            if (TLanes.Count == 4)
                AddSome<TLanes>(users + 4, mask >> 4, except);
            users += 8;
        }
        while (TLanes.Count < 16 && (mask >>= 8) != 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddSome<TLanes>(int* users, uint mask, int except)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes some = TLanes.Load((uint*)users);
        TLanes keep = TLanes.AndNot(Mask.FromBits<TLanes>(mask), TLanes.Equal(some, TLanes.Repeat((uint)except)));
        Count += TLanes.Compress(some, keep, (uint*)rows + Count);
    }
}
