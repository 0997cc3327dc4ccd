using System.Runtime.InteropServices;
using System.Text.Json;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode;

namespace Ncsa.Benchmarks;

/// <summary>
/// Gives the anonymous receiver payloads among whose sums there is no packet, and counts what it delivers all the same. Frames
/// are short, so that a false packet often names the slot that it is in: long ones would hide it.
/// </summary>
internal static class FalsePackets
{
    private const int PacketBytes = 16, Copies = 3, ShortFrame = 16, CrowdedSlot = 8;

    // The chances that bytes have a true mark, and that the rest of a tag is right given that.
    private const double MarkChance = 1.0 / (1 << 16), HashChance = 1.0 / (1 << 24);

    /// <summary>Fills a frame's payloads, and returns how many false packets to expect of it.</summary>
    private delegate double Filler(Span<UInt128> payloads);

    public static void Run(long payloads, int seed, TextWriter output)
    {
        object[] results =
        [
            Count("random payloads", payloads, Tag.MaxCopies, CrowdedSlot, Noise(seed)),
            Count("sums of counters", payloads, ShortFrame, CrowdedSlot, SumsOfCounters(seed)),
            Count("one bit flipped", payloads, ShortFrame, 1, Flips(seed)),
        ];
        output.WriteLine(JsonSerializer.Serialize(new { results }));
    }

    private static object Count(string name, long leastPayloads, int slots, int slotPayloads, Filler fill)
    {
        using var decoder = new AnonymousDecoder(PacketBytes, new() { SlotCount = slots });
        int[] offsets = [.. Enumerable.Range(0, slots + 1).Select(slot => slot * slotPayloads)];
        var rows = new UInt128[offsets[^1]];
        var (payloads, falsePackets, expected) = (0L, 0L, 0.0);
        for (; payloads < leastPayloads; payloads += rows.Length)
        {
            expected += fill(rows);
            decoder.Reset();
            Span<byte> bytes = MemoryMarshal.AsBytes(rows.AsSpan());
            falsePackets += decoder.AddSlots(offsets, bytes.AsSpan2D(rows.Length, PacketBytes)).Recovered.Count;
        }

        long sums = payloads / slotPayloads * ((1 << slotPayloads) - 1);
        return new { name, slots, payloads, sums, falsePackets, expected };
    }

    // A sum claims any number of copies, and so on average half of the frame's slots.
    private static Filler Noise(int seed)
    {
        ulong state = (ulong)seed << 40;
        return payloads =>
        {
            foreach (ref UInt128 payload in payloads)
                payload = new(Next(ref state), Next(ref state));
            return payloads.Length / CrowdedSlot * ((1 << CrowdedSlot) - 1) * MarkChance * HashChance / 2;
        };
    }

    // Each payload is the XOR of three packets that no other payload of its slot has, which a CRC would always pass. Half of a
    // slot's sums are of an odd number of packets, and have their start and copies. The others claim no copies.
    private static Filler SumsOfCounters(int seed)
    {
        const int Group = 1 << 12;
        UInt128[] packets = [.. Enumerable.Range(0, 3 * CrowdedSlot * Group).Select(counter => Seal((ulong)counter, seed))];
        ulong state = (ulong)seed << 40;
        return payloads =>
        {
            for (int i = 0; i < payloads.Length; i++)
            {
                ulong picks = Next(ref state);
                Span<UInt128> groups = packets.AsSpan(i % CrowdedSlot * 3 * Group);
                payloads[i] = groups[(int)(picks % Group)] ^ groups[Group + (int)((picks >> 16) % Group)]
                    ^ groups[(2 * Group) + (int)((picks >> 32) % Group)];
            }

            return payloads.Length / CrowdedSlot * (1 << (CrowdedSlot - 1)) * MarkChance * HashChance * Copies / ShortFrame;
        };
    }

    // Each bit of each packet in turn. The hash is tested against the mark and the check, so a flip in those never passes.
    private static Filler Flips(int seed)
    {
        var (counter, packet, bit) = (0UL, UInt128.Zero, 0);
        return payloads =>
        {
            int slotsClaimed = 0;
            foreach (ref UInt128 payload in payloads)
            {
                packet = bit == 0 ? Seal(counter++, seed) : packet;
                payload = packet ^ (UInt128.One << bit);
                int copies = (byte)(payload >> 48);
                slotsClaimed += bit / 8 is < 4 or 7 || copies > ShortFrame ? 0 : copies;
                bit = (bit + 1) % (8 * PacketBytes);
            }

            return slotsClaimed * HashChance / ShortFrame;
        };
    }

    private static UInt128 Seal(ulong counter, int seed)
    {
        var packet = new UInt128(upper: counter + ((ulong)seed << 32), lower: 0);
        Span<byte> bytes = MemoryMarshal.AsBytes(new Span<UInt128>(ref packet));
        Tag.Seal(bytes[Tag.Bytes..], Copies, start: 0, ShortFrame, bytes, stackalloc int[Copies]);
        return packet;
    }

    // SplitMix64, since a seeded Random would take longer than the receiver.
    private static ulong Next(ref ulong state)
    {
        ulong mixed = state += 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return mixed ^ (mixed >> 31);
    }
}
