using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>Takes parsed slots into a frame, singly or in batches, and refuses the first bad one by its line.</summary>
internal sealed class KeptSlots(SlotBuffer parsed) : IDisposable
{
    private readonly FrameFiller _filler = new();
    private readonly KeptRetries _retries = new();
    private int? _declaredUserCount;
    private ulong _largestId;
    private bool _mayRetry;

    public Frame Frame => _filler.Frame;

    public int UserCount => _declaredUserCount ?? Frame.UserCount;

    public SlotValues Lines { get; } = new();

    public SlotValues Numbers { get; } = new();

    private bool HasTooManyIds => Frame.UserCount > _declaredUserCount;

    public void StartFrame(FrameHeader header)
    {
        _filler.Start(header);
        _retries.StartFrame(header);
        Lines.Clear();
        Numbers.Clear();
        (_declaredUserCount, _largestId, _mayRetry) = (header.UserCount, 0, header.Version > 1);
    }

    /// <summary>Says that the slots will come through <see cref="Queue"/>, and that nobody looks before the end.</summary>
    public void ExpectBatches()
    {
        if (_declaredUserCount is int userCount)
            _filler.GuessIndexes(userCount);
    }

    public void EndFrame() => _filler.End(_retries);

    /// <summary>Adds the slot or retry just parsed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(long line)
    {
        if (!Note(line))
            return;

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
        if (_largestId >= (ulong?)_declaredUserCount && HasTooManyIds)
            throw TooManyIds(line);
    }

    /// <summary>Has the slot just parsed added with its batch, at the latest by <see cref="Flush"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Queue(long line)
    {
        if (!Note(line))
            return;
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
            throw new FrameFileException(Lines[refusal.Slot], refusal.Reason);
        }
        finally
        {
            parsed.Clear();
        }
    }

    public void Dispose()
    {
        _filler.Dispose();
        _retries.Dispose();
    }

    /// <summary>Notes where a slot stands and returns true, or keeps a retry for the end of the frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Note(long line)
    {
        if (parsed.IsRetry)
        {
            string? fault = _retries.Add(Numbers.SlotOf(parsed.Number), parsed);
            return fault is null ? false : throw new FrameFileException(line, fault);
        }

        Lines.Add(line);
        Numbers.Add(parsed.Number);
        if (_mayRetry)
            _retries.AddSlot(parsed);
        return true;
    }

    private void AddBatch(int count)
    {
        int first = Frame.SlotCount;
        _filler.Add(parsed, count);

        // Ids are numbered in order of appearance, so the first that is too many has the declared count for its index.
        for (int slot = 0; HasTooManyIds; slot++)
        {
            foreach (ulong id in parsed.Ids.From(0)[parsed.UserOffsets[slot]..parsed.UserOffsets[slot + 1]])
            {
                if (Frame.IndexOfUser(id) == _declaredUserCount)
                    throw TooManyIds(Lines[first + slot]);
            }
        }
    }

    private FrameFileException TooManyIds(long line) =>
        new(line, $"the frame has more different ids than its userCount of {_declaredUserCount}");
}
