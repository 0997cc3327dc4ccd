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
    private readonly Frame _byId = new(GaloisField.Binary, packetBytes: 0);
    private Frame? _byIndex = new(GaloisField.Binary, packetBytes: 0);
    private PooledList<int> _users = new();
    private PooledList<byte> _bytes = new();

    public FrameFiller() => Frame = _byId;

    public Frame Frame { get; private set; }

    public void Start(FrameHeader header, bool tryIndexes)
    {
        if (tryIndexes && _byIndex is not null && header.UserCount is int userCount)
            (Frame = _byIndex).Reset(header.Field, header.PacketBytes, userCount);
        else
            (Frame = _byId).Reset(header.Field, header.PacketBytes);
    }

    /// <summary>Adds the first so many of the slots as one batch, in the narrowest types that hold them.</summary>
    /// <exception cref="InvalidSlotException">A slot is refused, and none was added.</exception>
    public void Add(SlotBuffer slots, int count)
    {
        ReadOnlySpan<ulong> ids = slots.Ids.Span[..slots.UserOffsets[count]];
        if (!Frame.HasIds && !TryNarrow(ids, (ulong)Frame.UserCount, ref _users))
            SwitchToIds();

        ReadOnlySpan<uint> coefficients = slots.CoefficientsOf(count);
        bool fitBytes = Frame.Field.Order <= 256 && TryNarrow(coefficients, 256u, ref _bytes);
        Frame.AddSlots(new SlotBatch
        {
            UserOffsets = slots.UserOffsets[..(count + 1)],
            EquationOffsets = slots.EquationOffsets[..(count + 1)],
            Users = Frame.HasIds ? [] : _users.Span,
            Ids = Frame.HasIds ? ids : [],
            Coefficients = fitBytes ? _bytes.Span : [],
            WideCoefficients = fitBytes ? [] : coefficients,
            Payloads = Frame.PacketBytes == 0
                ? default
                : new ReadOnlySpan2D<byte>(slots.Payloads.Items, slots.EquationOffsets[count], Frame.PacketBytes),
        });
    }

    /// <summary>
    /// A decoder takes memory for every index, so a <c>userCount</c> that the data does not bear out must not stand.
    /// </summary>
    public void End()
    {
        if (!Frame.HasIds && Frame.UserCount > Frame.TransmissionCount)
            SwitchToIds();
    }

    public void Dispose()
    {
        _byId.Dispose();
        _byIndex?.Dispose();
        _users.Dispose();
        _bytes.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryNarrow<TWide, TNarrow>(ReadOnlySpan<TWide> wide, TWide limit, ref PooledList<TNarrow> list)
        where TWide : unmanaged, IBinaryInteger<TWide>
        where TNarrow : unmanaged, IBinaryInteger<TNarrow>
    {
        list.Count = 0;
        Span<TNarrow> narrow = list.Extend(wide.Length);
        for (int i = 0; i < wide.Length; i++)
        {
            if (wide[i] >= limit)
                return false;
            narrow[i] = TNarrow.CreateTruncating(wide[i]);
        }

        return true;
    }

    private void SwitchToIds()
    {
        using Frame byIndex = Frame;
        (Frame, _byIndex) = (_byId, null);
        _byId.Reset(byIndex.Field, byIndex.PacketBytes);

        using var copy = new SlotBuffer();
        foreach (Slot slot in byIndex)
        {
            for (int position = 0; position < slot.Degree; position++)
                copy.Ids.Add((ulong)slot.GetUser(position));
            copy.EquationCount = slot.EquationCount;
            for (int equation = 0; equation < copy.EquationCount; equation++)
            {
                for (int position = 0; position < copy.Degree; position++)
                    copy.Coefficients.Add(slot.GetCoefficient(equation, position));
                slot.CopyPayload(equation, copy.Payloads.Extend(byIndex.PacketBytes));
            }

            copy.EndSlot();
            if (copy.IsFull || slot.Index == byIndex.SlotCount - 1)
            {
                Add(copy, copy.Count);
                copy.Clear();
            }
        }
    }
}
