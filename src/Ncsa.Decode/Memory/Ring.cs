using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Memory;

/// <summary>
/// Hands out runs of positions in a buffer, and takes them back oldest first. A run is never split or moved, so growing pauses
/// for nothing. While none is taken back, they simply follow each other from 0.
/// </summary>
/// <remarks>
/// Positions wrap to 0 once there is ample room there. If the newest then catch up with the oldest, they go on above them.
/// So the positions in use lie in at most three laps, and never beyond a small multiple of their number.
/// </remarks>
internal struct Ring
{
    // The laps before the current one, oldest first. An empty one is not in use.
    private (long Start, long End) _first, _second;
    private long _start;
    private long _head;

    /// <summary>The number of positions in use.</summary>
    public readonly long Count => _first.End - _first.Start + _second.End - _second.Start + _head - _start;

    /// <summary>The positions needed if those in use grow by a third. A steady number spreads over half as many again.</summary>
    public readonly long AmpleRoom => 2 * Count;

    /// <summary>Finds room for a run, and returns its start. It is not in use until <see cref="Take"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Reserve(long length)
    {
        if (_first.End == 0)
        {
            if (_start > 0 && _start >= Math.Max(length, (_head - _start) / 2))
                StartLap(0);
        }
        else if (_start < _first.Start && _head + length > _first.Start && _second.End == 0)
        {
            StartLap(_first.End);
        }

        return _head;
    }

    public void Take(long length) => _head += length;

    /// <summary>Takes back the oldest positions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Release(long count)
    {
        Debug.Assert(count <= Count);
        while (_first.End > 0 && count >= _first.End - _first.Start)
            (count, _first, _second) = (count - (_first.End - _first.Start), _second, default);
        if (_first.End > 0)
            _first.Start += count;
        else
            _start += count;
    }

    /// <summary>The position in use that has <paramref name="older"/> others before it, and the end of its lap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (long Position, long End) PositionOf(long older)
    {
        Debug.Assert(older < Count);
        long inFirst = _first.End - _first.Start, inBoth = inFirst + _second.End - _second.Start;
        return older < inFirst ? (_first.Start + older, _first.End)
            : older < inBoth ? (_second.Start + older - inFirst, _second.End)
            : (_start + older - inBoth, _head);
    }

    private void StartLap(long start)
    {
        if (_head > _start)
            (_first.End == 0 ? ref _first : ref _second) = (_start, _head);
        _start = _head = start;
    }
}
