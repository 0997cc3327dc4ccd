using CommunityToolkit.HighPerformance;

namespace Ncsa.Decode.Tests;

/// <summary>Slots as a receiver's plain arrays, whose payload rows have a gap between them.</summary>
internal sealed class SlotArrays
{
    private const int Gap = 3;

    private readonly int _packetBytes;
    private readonly int[] _coefficientOffsets;

    public SlotArrays(IReadOnlyList<SentSlot> slots, int packetBytes)
    {
        _packetBytes = packetBytes;
        UserOffsets = Offsets(slots, slot => slot.Users.Length);
        EquationOffsets = Offsets(slots, slot => slot.Payloads.Length / packetBytes);
        _coefficientOffsets = Offsets(slots, slot => slot.Coefficients.Length);
        Users = [.. slots.SelectMany(slot => slot.Users)];
        Ids = [.. Users.Select(SentFrame.IdOf)];
        Wide = [.. slots.SelectMany(slot => slot.Coefficients)];
        Bytes = [.. Wide.Select(coefficient => (byte)coefficient)];
        Memory = [.. slots.SelectMany(slot => slot.Payloads.Chunk(packetBytes)).SelectMany(row => row.Concat(new byte[Gap]))];
    }

    public int[] UserOffsets { get; }

    public int[] EquationOffsets { get; }

    public int[] Users { get; }

    public ulong[] Ids { get; }

    public uint[] Wide { get; }

    public byte[] Bytes { get; }

    public byte[] Memory { get; }

    public int SlotCount => UserOffsets.Length - 1;

    public ReadOnlyMemory2D<byte> Payloads => Rows(0, EquationOffsets[^1]);

    public SlotBatch Batch(Range slots, bool ids = false, bool wide = true)
    {
        (int first, int count) = slots.GetOffsetAndLength(SlotCount);
        Range users = UserOffsets[first]..UserOffsets[first + count];
        Range coefficients = _coefficientOffsets[first].._coefficientOffsets[first + count];
        return new SlotBatch
        {
            UserOffsets = UserOffsets.AsSpan(first, count + 1),
            EquationOffsets = EquationOffsets.AsSpan(first, count + 1),
            Users = ids ? [] : Users.AsSpan(users),
            Ids = ids ? Ids.AsSpan(users) : [],
            Coefficients = wide ? [] : Bytes.AsSpan(coefficients),
            WideCoefficients = wide ? Wide.AsSpan(coefficients) : [],
            Payloads = Rows(EquationOffsets[first], EquationOffsets[first + count]).Span,
        };
    }

    /// <summary>Cuts the slots into random batches, some of them empty.</summary>
    public IEnumerable<Range> Cuts(Random random, int longest)
    {
        for (int first = 0, end; first < SlotCount; first = end)
            yield return first..(end = Math.Min(first + random.Next(longest + 1), SlotCount));
    }

    private static int[] Offsets(IEnumerable<SentSlot> slots, Func<SentSlot, int> length)
    {
        int end = 0;
        return [0, .. slots.Select(slot => end += length(slot))];
    }

    private ReadOnlyMemory2D<byte> Rows(int first, int end) =>
        first == end ? default : new(Memory, first * (_packetBytes + Gap), end - first, _packetBytes, Gap);
}
