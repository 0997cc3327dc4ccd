namespace Ncsa.Decode.Files;

/// <summary>A value for each slot that mostly rises by one from slot to slot, such as its line or its number.</summary>
/// <remarks>Only the breaks are kept: 2 3 4 7 8 is (slot 0, 2) and (slot 3, 7), and a clean file takes one entry.</remarks>
internal sealed class SlotValues
{
    private readonly List<int> _firstSlots = [];
    private readonly List<long> _firstValues = [];

    public int Count { get; private set; }

    public long this[int slot]
    {
        get
        {
            int run = LastUpTo(_firstSlots.BinarySearch(slot));
            return _firstValues[run] + (slot - _firstSlots[run]);
        }
    }

    /// <summary>The slot that has a value, or −1. The values must have been rising.</summary>
    public int SlotOf(long value)
    {
        int run = LastUpTo(_firstValues.BinarySearch(value));
        if (run < 0)
            return -1;
        long slot = _firstSlots[run] + (value - _firstValues[run]);
        return slot < (run + 1 < _firstSlots.Count ? _firstSlots[run + 1] : Count) ? (int)slot : -1;
    }

    public void Clear()
    {
        _firstSlots.Clear();
        _firstValues.Clear();
        Count = 0;
    }

    public void Add(long value)
    {
        if (Count == 0 || value - _firstValues[^1] != Count - _firstSlots[^1])
        {
            _firstSlots.Add(Count);
            _firstValues.Add(value);
        }

        Count++;
    }

    private static int LastUpTo(int found) => found >= 0 ? found : ~found - 1;
}
