using System.Numerics;

namespace Ncsa.Decode.Tests;

/// <summary>The anonymous receiver as its rules are written: every XOR of payloads and known packets is tried.</summary>
internal sealed class PlainAnonymous(int packetBytes, AnonymousOptions options)
{
    private readonly Dictionary<long, (List<BigInteger> Payloads, List<BigInteger> Known)> _slots = [];
    private readonly HashSet<BigInteger> _delivered = [];
    private long _oldest = options.FirstSlot;

    public long NextSlot { get; private set; } = options.FirstSlot;

    public long Unexplained { get; private set; }

    /// <summary>The packets since these were last cleared, each with the slot that unlocked it and its own slots.</summary>
    public List<string> Recovered { get; } = [];

    public SortedSet<long> RetrySlots { get; } = [];

    public static string Describe(ReadOnlySpan<byte> packet, long slot, IEnumerable<long> slots) =>
        $"{Convert.ToHexString(packet)} at {slot} in {string.Join(' ', slots)}";

    public IEnumerable<string> Known(long slot) =>
        slot < _oldest ? [] : At(slot).Known.Select(packet => Convert.ToHexString(Bytes(packet)));

    public void AddSlot(byte[] payloads)
    {
        CloseBefore(NextSlot + 1 - options.SlotsHeld);
        if (At(NextSlot).Known.Count > 0)
            RetrySlots.Add(NextSlot);
        AddPayloads(NextSlot++, payloads);
    }

    public void AddPayloads(long slot, byte[] payloads)
    {
        if (slot < _oldest)
            return;
        At(slot).Payloads.AddRange(payloads.Chunk(packetBytes).Select(payload => new BigInteger(payload, isUnsigned: true)));
        Search(slot);
    }

    public void CloseBefore(long end)
    {
        for (; _oldest < end; _oldest++)
        {
            var (payloads, known) = At(_oldest);
            Unexplained += Basis(known.Concat(payloads)).Count > Basis(known).Count ? 1 : 0;
            RetrySlots.Remove(_oldest);
        }
    }

    private static List<BigInteger> Basis(IEnumerable<BigInteger> rows)
    {
        List<BigInteger> basis = [];
        foreach (BigInteger row in rows)
        {
            if (basis.Aggregate(row, (reduced, each) => BigInteger.Min(reduced, reduced ^ each)) is { IsZero: false } left)
                basis.Add(left);
        }

        return basis;
    }

    private (List<BigInteger> Payloads, List<BigInteger> Known) At(long slot) =>
        _slots.TryGetValue(slot, out var found) ? found : _slots[slot] = ([], []);

    private byte[] Bytes(BigInteger row)
    {
        byte[] bytes = new byte[packetBytes];
        row.TryWriteBytes(bytes, out _, isUnsigned: true);
        return bytes;
    }

    private void Search(long slot)
    {
        List<BigInteger> sums = [0];
        foreach (BigInteger row in Basis(At(slot).Known.Concat(At(slot).Payloads)))
            sums.AddRange([.. sums.Select(sum => sum ^ row)]);

        foreach (BigInteger sum in sums)
        {
            byte[] packet = Bytes(sum);
            if (!Tag.IsValid(packet) || packet[6] > options.Positions)
                continue;
            int[] drawn = new int[packet[6]];
            Tag.GetPositions(packet, options.Positions, drawn);
            long arrival = options.IsFrame ? 0 : slot - ((slot - packet[4] - (256 * packet[5])) & 0xFFFF);
            long[] slots = [.. drawn.Select(position => arrival + position).Order()];
            if (!slots.Contains(slot) || !_delivered.Add(sum))
                continue;

            Recovered.Add(Describe(packet, NextSlot - 1, slots));
            Array.ForEach(slots, each => At(each).Known.Add(sum));
            foreach (long held in slots.Where(each => each >= _oldest && each < NextSlot))
            {
                RetrySlots.Add(held);
                Search(held);
            }
        }
    }
}
