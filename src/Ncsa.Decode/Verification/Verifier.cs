using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Verification;

/// <summary>
/// Finds the slots whose equations have no solution once the recovered packets are put in. Each slot is judged alone,
/// whatever values its unrecovered users would need in other slots.
/// </summary>
internal sealed class Verifier : IDisposable
{
    private const int ChecksAtOnce = 4096;

    private readonly CheckFinder _finder = new();
    private readonly CheckList _checks = new();
    private readonly Residuals _residuals = new();
    private int[] _slots = [];
    private int _count;

    /// <summary>What the last <see cref="Check"/> found, in slot order.</summary>
    public ReadOnlySpan<int> ContradictingSlots => _slots.AsSpan(0, _count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Check(Decoding decoding)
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
            _checks.Reset(slots);
            for (; segment < slots.SegmentCount && _checks.Count < ChecksAtOnce; segment = slots.Next(segment))
                _finder.AddChecks(segment, decoding.Recovered, decoding.Kernel, _checks);
            AddFailingSegments(decoding.ReplayRows);
        }

        for (int found = 0, index = 0, segment = 0; found < _count; index++, segment = slots.Next(segment))
        {
            if (_slots[found] == segment)
                _slots[found++] = index;
        }
    }

    public void Dispose()
    {
        _finder.Dispose();
        _checks.Dispose();
        _residuals.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddFailingSegments(in ReplayRows rows)
    {
        for (int first = 0; first < _checks.Count; first += _residuals.Count)
        {
            _residuals.Compute(_checks, first, _checks.Count, rows);
            for (int i = 0; i < _residuals.Count; i++)
            {
                if (!_residuals.IsZero(i) && (_count == 0 || _slots[_count - 1] != _checks[first + i].Segment))
                    _slots[_count++] = _checks[first + i].Segment;
            }
        }
    }
}
