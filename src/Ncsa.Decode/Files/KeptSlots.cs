using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>Takes parsed slots into a frame, singly or in batches, and refuses the first bad one by its line.</summary>
internal sealed class KeptSlots(SlotBuffer parsed) : IDisposable
{
    private readonly FrameFiller _filler = new();
    private readonly SlotLines _lines = new();
    private int? _declaredUserCount;
    private ulong _largestId;

    public Frame Frame => _filler.Frame;

    public int UserCount => _declaredUserCount ?? Frame.UserCount;

    private bool HasTooManyIds => Frame.UserCount > _declaredUserCount;

    public long LineOf(int slot) => _lines[slot];

    /// <param name="header">The frame's header.</param>
    /// <param name="inBatches">Whether its slots will come through <see cref="Queue"/>, and nobody looks before the end.</param>
    public void StartFrame(FrameHeader header, bool inBatches)
    {
        _filler.Start(header, tryIndexes: inBatches);
        _lines.Clear();
        (_declaredUserCount, _largestId) = (header.UserCount, 0);
    }

    public void EndFrame() => _filler.End();

    /// <summary>Adds the slot just parsed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(long line)
    {
        SlotReport slot = parsed.Report;
        try
        {
            Frame.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads);
        }
        catch (InvalidSlotException refusal)
        {
            throw new FrameFileException(line, refusal.Reason);
        }

        // To count the ids makes the frame look them up at once, and not many at a time. Small ones cannot be too many.
        foreach (ulong id in slot.Ids)
            _largestId = Math.Max(_largestId, id);
        _lines.Add(Frame.SlotCount - 1, line);
        if (_largestId >= (ulong?)_declaredUserCount && HasTooManyIds)
            throw TooManyIds(line);
    }

    /// <summary>Has the slot just parsed added with its batch, at the latest by <see cref="Flush"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Queue(long line)
    {
        _lines.Add(Frame.SlotCount + parsed.Count, line);
        parsed.EndSlot();
        if (parsed.IsFull)
            Flush();
    }

    public void Flush()
    {
        if (parsed.Count == 0)
            return;

        try
        {
            AddBatch(parsed.Count);
        }
        catch (InvalidSlotException refusal)
        {
            // The slots before it belong in the frame, and may already have too many ids.
            AddBatch(refusal.Slot - Frame.SlotCount);
            throw new FrameFileException(_lines[refusal.Slot], refusal.Reason);
        }
        finally
        {
            parsed.Clear();
        }
    }

    public void Dispose() => _filler.Dispose();

    private void AddBatch(int count)
    {
        int first = Frame.SlotCount;
        _filler.Add(parsed, count);

        // Ids are numbered in order of appearance, so the first that is too many has the declared count for its index.
        for (int slot = 0; HasTooManyIds; slot++)
        {
            foreach (ulong id in parsed.Ids.Span[parsed.UserOffsets[slot]..parsed.UserOffsets[slot + 1]])
            {
                if (Frame.IndexOfUser(id) == _declaredUserCount)
                    throw TooManyIds(_lines[first + slot]);
            }
        }
    }

    private FrameFileException TooManyIds(long line) =>
        new(line, $"the frame has more different ids than its userCount of {_declaredUserCount}");
}
