using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Rules;

/// <summary>The working memory of the wide slots, a block for each.</summary>
internal sealed unsafe class WideSlots(Arena arena, bool eliminates)
{
    private readonly NativeBuffer<byte> _blocks = new(arena);
    private readonly NativeBuffer<long> _offsets = new(arena);
    private SlotTable _slots = null!;
    private RowEngine _engine = null!;
    private Ring _ring;

    /// <summary>The slot that a segment belongs to.</summary>
    public WideSlot this[int segment]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            int start = _slots.StartOf(segment);
            Debug.Assert(_slots.Segments[start].IsWide && _offsets.Pointer[start] + BytesOf(start) <= _blocks.Capacity);
            return new WideSlot(_slots, _engine, start, _blocks.Pointer + _offsets.Pointer[start], eliminates);
        }
    }

    public void Reset(SlotTable slots, RowEngine engine) => (_slots, _engine, _ring) = (slots, engine, default);

    /// <summary>The size of the block of the wide slot that starts at a segment.</summary>
    public long BytesOf(int segment) => new WideSlot(_slots, _engine, segment, block: null, eliminates).Bytes;

    /// <summary>Finds room for the wide slots among a range of segments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Reserve(int first, int end)
    {
        long* offsets = _offsets.Reserve(end);
        long extent = 0;
        for (int segment = first; segment < end; segment = _slots.Next(segment))
        {
            if (!_slots.Segments[segment].IsWide)
                continue;
            long bytes = BytesOf(segment);
            offsets[segment] = _ring.Reserve(bytes);
            _ring.Take(bytes);
            extent = Math.Max(extent, offsets[segment] + bytes);
        }

        _blocks.Reserve(extent);
    }

    /// <summary>Frees the blocks of the oldest slots, given their sizes together.</summary>
    public void Retire(long bytes) => _ring.Release(bytes);
}
