using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>The working memory of a frame's wide slots, one block after another.</summary>
internal sealed unsafe class WideSlots(bool eliminates) : IDisposable
{
    private readonly NativeBuffer<byte> _blocks = new();
    private readonly NativeBuffer<long> _offsets = new();
    private Frame _frame = null!;
    private RowEngine _engine = null!;
    private long _used;

    /// <summary>The slot that a segment belongs to.</summary>
    public WideSlot this[int segment]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            int start = _frame.Slots.StartOf(segment);
            return new WideSlot(_frame, _engine, start, _blocks.Pointer + _offsets.Pointer[start], eliminates);
        }
    }

    public void Reset(Frame frame, RowEngine engine) => (_frame, _engine, _used) = (frame, engine, 0);

    /// <summary>Finds room for the wide slots among a range of segments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Reserve(int first, int end)
    {
        SlotTable slots = _frame.Slots;
        long* offsets = _offsets.Reserve(end);
        for (int segment = first; segment < end; segment = slots.Next(segment))
        {
            offsets[segment] = _used;
            if (slots.Segments[segment].IsWide)
                _used += this[segment].Bytes;
        }

        _blocks.Reserve(_used);
    }

    public void Dispose()
    {
        _blocks.Dispose();
        _offsets.Dispose();
    }
}
