using System.Runtime.CompilerServices;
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

    public FrameFiller() => Frame = _byId;

    public Frame Frame { get; private set; }

    public void Start(FrameHeader header, bool tryIndexes)
    {
        if (tryIndexes && _byIndex is not null && header.UserCount is int userCount)
            (Frame = _byIndex).Reset(header.Field, header.PacketBytes, userCount);
        else
            (Frame = _byId).Reset(header.Field, header.PacketBytes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(SlotReport slot)
    {
        foreach (ulong id in slot.Ids)
        {
            if (!Frame.HasIds && id >= (ulong)Frame.UserCount)
                SwitchToIds();
        }

        Frame.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads);
    }

    /// <summary>
    /// A decoder takes memory for every index, so a <c>userCount</c> that the data does not bear out must not stand.
    /// </summary>
    public void End()
    {
        if (!Frame.HasIds && Frame.UserCount > Frame.Slots.EdgeCount)
            SwitchToIds();
    }

    public void Dispose()
    {
        _byId.Dispose();
        _byIndex?.Dispose();
    }

    private void SwitchToIds()
    {
        using Frame byIndex = Frame;
        (Frame, _byIndex) = (_byId, null);
        _byId.Reset(byIndex.Field, byIndex.PacketBytes);

        var copy = new SlotBuffer();
        foreach (Slot slot in byIndex)
        {
            copy.Clear();
            for (int position = 0; position < slot.Degree; position++)
                copy.AddId((ulong)slot.GetUser(position));
            for (int equation = 0; equation < slot.EquationCount; equation++)
            {
                for (int position = 0; position < copy.IdCount; position++)
                    copy.AddCoefficient(slot.GetCoefficient(equation, position));
                slot.CopyPayload(equation, copy.AddPayload(byIndex.PacketBytes));
            }

            Add(copy.Report);
        }
    }
}
