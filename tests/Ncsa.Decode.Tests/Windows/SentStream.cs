using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

/// <summary>A packet recovered, or lost if it has no payload.</summary>
internal readonly record struct Outcome(long Slot, ulong User, string? Payload)
{
    public static List<Outcome> Of(DecodeEvents events)
    {
        List<Outcome> outcomes = [.. events.Lost.ToArray().Select(lost => new Outcome(lost.Slot, lost.User, null))];
        foreach (RecoveredPacket each in events.Recovered)
            outcomes.Add(new(each.Slot, each.User, Convert.ToHexString(each.Packet)));
        return outcomes;
    }

    public static void AssertSame(IEnumerable<Outcome> expected, IEnumerable<Outcome> actual) =>
        Assert.Equal(expected.OrderBy(each => (each.Slot, each.User)), actual.OrderBy(each => (each.Slot, each.User)));
}

/// <summary>
/// Unruly slots whose users come round again with new packets, and what the window's rules, taken literally, make of them.
/// </summary>
internal sealed class SentStream
{
    public SentStream(int seed)
    {
        var random = new Random(seed);
        Field = GaloisField.Create(RandomFrames.Orders[random.Next(RandomFrames.Orders.Length)]);
        (PacketBytes, Window) =
            (Field.SymbolBytes * random.Next(1, 20), random.Next(4) == 0 ? random.Next(1, 4) : random.Next(4, 17));
        int userCount = random.Next(3, 70), mostEquations = random.Next(1, 4);
        double wideShare = random.Next(3) * 0.03, zeroShare = random.Next(3) * 0.2;
        var sent = new SentFrame(Field, PacketBytes, userCount, random);
        int[] lastSeen = [.. Enumerable.Repeat(int.MinValue / 2, userCount)];
        for (int slot = 0; slot < 100; slot++)
        {
            bool isWide = random.NextDouble() < wideShare;
            int[] users = [.. Enumerable.Range(0, userCount)];
            random.Shuffle(users);
            users = users[..Math.Min(userCount, isWide ? random.Next(10, 36) : random.Next(6))];
            foreach (int user in users)
            {
                if (slot - lastSeen[user] >= Window)
                    sent.Packets[user] = new SentFrame(Field, PacketBytes, 1, random).Packets[0];
                lastSeen[user] = slot;
            }

            int count = random.Next(1 + (isWide && random.Next(2) == 0 ? 8 : mostEquations));
            sent.Add(users, RandomFrames.Equations(Field, users.Length, count, zeroShare, random));
            PacketsAt.Add([.. sent.Packets]);
        }

        Slots = sent.Slots;
    }

    public GaloisField Field { get; }

    public int PacketBytes { get; }

    public int Window { get; }

    public List<SentSlot> Slots { get; }

    /// <summary>For each slot, the packet that each user's id named then.</summary>
    public List<byte[][]> PacketsAt { get; } = [];

    /// <summary>Decodes the whole window afresh at every slot, with the scalar reference.</summary>
    public List<Outcome> Expected()
    {
        using var reference = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Reference });
        using var frame = new Frame(Field, packetBytes: 0, PacketsAt[0].Length);
        Queue<SentSlot> window = [];
        HashSet<int> known = [];
        List<Outcome> outcomes = [];
        for (int slot = 0; slot < Slots.Count; slot++)
        {
            if (window.Count == Window)
                Retire(slot - Window);
            window.Enqueue(Slots[slot]);

            frame.Clear();
            foreach (SentSlot held in window)
            {
                // Substituting the known users leaves the others' columns.
                int[] users = [.. held.Users.Except(known)];
                frame.AddSlot(
                    users, [.. held.Coefficients.Where((_, i) => users.Contains(held.Users[i % held.Users.Length]))], []);
            }

            foreach (int user in Enumerable.Range(0, frame.UserCount).Where(reference.Decode(frame).IsRecovered).Where(known.Add))
                outcomes.Add(new(slot, SentFrame.IdOf(user), Convert.ToHexString(PacketsAt[slot][user])));
        }

        while (window.Count > 0)
            Retire(Slots.Count - window.Count);
        return outcomes;

        void Retire(int slot)
        {
            foreach (int user in window.Dequeue().Users.Where(user => !window.Any(held => held.Users.Contains(user))))
            {
                if (!known.Remove(user))
                    outcomes.Add(new(slot, SentFrame.IdOf(user), null));
            }
        }
    }
}
