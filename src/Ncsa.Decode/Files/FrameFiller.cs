using System.Numerics;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>Puts a file's slots into a frame, using the ids themselves as user indexes for as long as that works.</summary>
/// <remarks>
/// Most files number their users from 0 to <c>userCount</c> − 1. That spares a hash table on the way in and a shuffle on the way
/// out, each a cache miss for every user. The first frame that is numbered otherwise is copied, and the guess is not repeated.
/// </remarks>
internal sealed class FrameFiller : IDisposable
{
    private readonly List<int> _users = [];
    private readonly List<byte> _bytes = [];
    private bool _guessesIndexes = true;

    public Frame Frame { get; private set; } = new(GaloisField.Binary, packetBytes: 0);

    public void Start(FrameHeader header) => Frame.Reset(header.Field, header.PacketBytes);

    /// <summary>Has the ids serve as indexes, if the frame is still empty.</summary>
    public void GuessIndexes(int userCount)
    {
        if (_guessesIndexes && Frame.SlotCount == 0)
            Frame.Reset(Frame.Field, Frame.PacketBytes, userCount);
    }

    /// <summary>Adds the first so many of the slots as one batch, in the narrowest types that hold them.</summary>
    /// <exception cref="InvalidSlotException">A slot is refused, and none was added.</exception>
    public void Add(SlotBuffer slots, int count)
    {
        ReadOnlySpan<ulong> ids = slots.Ids.From(0)[..slots.UserOffsets[count]];
        if (!Frame.HasIds && !TryNarrow(ids, (ulong)Frame.UserCount, _users))
            Refill(byIndex: false, retries: null);

        ReadOnlySpan<uint> coefficients = slots.CoefficientsOf(count);
        bool fitBytes = Frame.Field.Order <= 256 && TryNarrow(coefficients, 256u, _bytes);
        Frame.AddSlots(new SlotBatch
        {
            UserOffsets = slots.UserOffsets[..(count + 1)],
            EquationOffsets = slots.EquationOffsets[..(count + 1)],
            Users = Frame.HasIds ? [] : _users.From(0),
            Ids = Frame.HasIds ? ids : [],
            Coefficients = fitBytes ? _bytes.From(0) : [],
            WideCoefficients = fitBytes ? [] : coefficients,
            Payloads = Frame.PacketBytes == 0
                ? default
                : slots.Payloads.From(0).AsSpan2D(slots.EquationOffsets[count], Frame.PacketBytes),
        });
    }

    /// <summary>Joins the retries to their slots.</summary>
    public void End(KeptRetries retries)
    {
        // A decoder takes memory for every index, so a userCount that the data does not bear out must not stand.
        bool isOverstated = !Frame.HasIds && Frame.UserCount > Frame.TransmissionCount;
        if (isOverstated || !retries.IsEmpty)
            Refill(byIndex: !Frame.HasIds && !isOverstated, retries.IsEmpty ? null : retries);
        retries.Clear();
    }

    public void Dispose() => Frame.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryNarrow<TWide, TNarrow>(ReadOnlySpan<TWide> wide, TWide limit, List<TNarrow> list)
        where TWide : unmanaged, IBinaryInteger<TWide>
        where TNarrow : unmanaged, IBinaryInteger<TNarrow>
    {
        Span<TNarrow> narrow = list.Resize(wide.Length);
        for (int i = 0; i < wide.Length; i++)
        {
            if (wide[i] >= limit)
                return false;
            narrow[i] = TNarrow.CreateTruncating(wide[i]);
        }

        return true;
    }

    private void Refill(bool byIndex, KeptRetries? retries)
    {
        using Frame old = Frame;
        Frame = byIndex ? new(old.Field, old.PacketBytes, old.UserCount) : new(old.Field, old.PacketBytes);
        _guessesIndexes &= byIndex || old.HasIds;

        var copy = new SlotBuffer();
        foreach (Slot slot in old)
        {
            copy.StartSlot();
            copy.Copy(old, slot);
            retries?.Join(slot.Index, old.PacketBytes, copy);
            copy.EndSlot();
            if (copy.IsFull || slot.Index == old.SlotCount - 1)
            {
                Add(copy, copy.Count);
                copy.Clear();
            }
        }
    }
}
