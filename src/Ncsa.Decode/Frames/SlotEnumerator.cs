namespace Ncsa.Decode;

/// <summary>Steps through the slots of a <see cref="Frame"/> without allocating.</summary>
public struct SlotEnumerator
{
    private readonly Frame? _frame;
    private readonly int _generation;
    private int _nextSegment;
    private int _nextIndex;

    internal SlotEnumerator(Frame frame)
    {
        ObjectDisposedException.ThrowIf(frame.Guard.IsDisposed, frame);
        (_frame, _generation) = (frame, frame.Generation);
    }

    /// <summary>The slot reached by the last <see cref="MoveNext"/>.</summary>
    public Slot Current { get; private set; }

    /// <summary>Moves to the next slot, and returns whether there is one.</summary>
    public bool MoveNext()
    {
        if (_frame?.Generation != _generation)
            throw new InvalidOperationException("The frame was cleared or disposed while its slots were being read.");
        if (_nextIndex == _frame.SlotCount)
            return false;
        Current = new Slot(_frame, _generation, _nextSegment, _nextIndex++);
        _nextSegment = _frame.Slots.Next(_nextSegment);
        GC.KeepAlive(_frame);
        return true;
    }
}
