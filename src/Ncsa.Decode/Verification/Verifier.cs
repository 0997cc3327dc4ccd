using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Verification;

/// <summary>
/// Finds the slots whose equations have no solution once the recovered packets are put in. Each slot is judged alone,
/// whatever values its unrecovered users would need in other slots.
/// </summary>
internal sealed class Verifier(Arena arena)
{
    private const int ParitiesAtOnce = 4096;

    private readonly ParityFinder _finder = new(arena);
    private readonly ParityList _parities = new(arena);
    private readonly Residuals _residuals = new(arena);
    private int[] _slots = [];
    private int _count;

    /// <summary>What the last <see cref="Verify"/> found, in slot order.</summary>
    public ReadOnlySpan<int> ContradictingSlots => _slots.AsSpan(0, _count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Verify(Decoding decoding)
    {
        SlotTable slots = decoding.Slots;
        _count = 0;
        if (decoding.Frame.PacketBytes == 0)
            return;

        // Room for every slot, so that a damaged frame allocates no more than a sound one.
        if (_slots.Length < slots.SlotCount)
            _slots = GC.AllocateUninitializedArray<int>(slots.SlotCount + (slots.SlotCount / 8));
        for (int segment = 0; segment < slots.SegmentCount;)
        {
            _parities.Reset(slots);
            for (; segment < slots.SegmentCount && _parities.Count < ParitiesAtOnce; segment = slots.Next(segment))
                _finder.AddParities(segment, decoding.Recovered, decoding.Kernel, _parities);
            AddFailingSegments(decoding.ReplayRows);
        }

        for (int found = 0, index = 0, segment = 0; found < _count; index++, segment = slots.Next(segment))
        {
            if (_slots[found] == segment)
                _slots[found++] = index;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddFailingSegments(in ReplayRows rows)
    {
        for (int first = 0; first < _parities.Count; first += _residuals.Count)
        {
            _residuals.Compute(_parities, first, _parities.Count, rows);
            for (int i = 0; i < _residuals.Count; i++)
            {
                if (!_residuals.IsZero(i) && (_count == 0 || _slots[_count - 1] != _parities[first + i].Segment))
                    _slots[_count++] = _parities[first + i].Segment;
            }
        }
    }
}
