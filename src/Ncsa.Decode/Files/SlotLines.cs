namespace Ncsa.Decode.Files;

/// <summary>The line of each slot of a frame, kept as runs of consecutive lines: one entry for a clean file.</summary>
internal sealed class SlotLines
{
    private readonly List<int> _firstSlots = [];
    private readonly List<long> _offsets = [];

    public long this[int slot]
    {
        get
        {
            int run = _firstSlots.BinarySearch(slot);
            return slot + _offsets[run >= 0 ? run : ~run - 1];
        }
    }

    public void Clear()
    {
        _firstSlots.Clear();
        _offsets.Clear();
    }

    public void Add(int slot, long line)
    {
        if (_offsets.Count > 0 && _offsets[^1] == line - slot)
            return;
        _firstSlots.Add(slot);
        _offsets.Add(line - slot);
    }
}
