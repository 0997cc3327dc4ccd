using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Windows;

/// <summary>What came between two slots: a gap, or one equation of a retry.</summary>
internal readonly ref struct Interlude
{
    /// <summary>The number of the next slot when it came.</summary>
    public long Before { get; init; }

    /// <summary>The slots to skip, or 0 for a retry.</summary>
    public long Gap { get; init; }

    /// <summary>The first segment of the slot that was retried.</summary>
    public int Slot { get; init; }

    public ReadOnlySpan<uint> Coefficients { get; init; }

    public ReadOnlySpan<byte> Payload { get; init; }
}

/// <summary>The interludes that wait their turn behind a backlog of slots, oldest first.</summary>
internal sealed unsafe class Interludes(Arena arena)
{
    private readonly NativeBuffer<ulong> _words = new(arena);
    private Ring _ring;

    public int Count { get; private set; }

    /// <summary>A view of the oldest, which is valid until the next is added.</summary>
    public Interlude First
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Oldest->View;
    }

    private Header* Oldest => (Header*)(_words.Pointer + _ring.PositionOf(0).Position);

    public void Reset() => (_ring, Count) = (default, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in Interlude interlude)
    {
        var header =
            new Header(interlude.Before, interlude.Gap, interlude.Slot, interlude.Coefficients.Length, interlude.Payload.Length);
        long start = _ring.Reserve(header.Words);
        var place = (Header*)(_words.Reserve(start + header.Words) + start);
        *place = header;
        interlude.Coefficients.CopyTo(place->Coefficients);
        interlude.Payload.CopyTo(place->Payload);
        _ring.Take(header.Words);
        Count++;
    }

    public void RemoveFirst()
    {
        _ring.Release(Oldest->Words);
        if (--Count == 0)
            _ring = default;
    }

    // The coefficients and then the payload follow it in the buffer.
    private record struct Header(long Before, long Gap, int Slot, int Degree, int PayloadBytes)
    {
        public readonly long Words => (sizeof(Header) + (4L * Degree) + PayloadBytes + 7) / 8;

        public Span<uint> Coefficients => new(End, Degree);

        public Span<byte> Payload => new(End + Degree, PayloadBytes);

        public Interlude View =>
            new() { Before = Before, Gap = Gap, Slot = Slot, Coefficients = Coefficients, Payload = Payload };

        private uint* End => (uint*)((Header*)Unsafe.AsPointer(ref this) + 1);
    }
}
