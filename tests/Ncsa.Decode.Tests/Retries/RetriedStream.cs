using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

/// <summary>One call of a radio: a slot, a retry of slot <paramref name="RetryOf"/>, or a gap.</summary>
internal sealed record RadioCall(SentSlot Slot, long RetryOf = -1, long? Gap = null);

/// <summary>What a call must give: packets in any order, and each slot to retry with its known users.</summary>
internal sealed record CallResult(List<Outcome> Outcomes, List<(long Slot, ulong[] Known)> Retries);

/// <summary>Unruly slots, retries and gaps, and what the rules for them, taken literally, make of each.</summary>
internal sealed class RetriedStream
{
    public RetriedStream(int seed)
    {
        var random = new Random(seed);
        GaloisField field = GaloisField.Create(RandomFrames.Orders[random.Next(RandomFrames.Orders.Length)]);
        int userCount = random.Next(5, 90);
        Sent = new SentFrame(field, field.SymbolBytes * random.Next(1, 40), userCount, random);
        Window = random.Next(4) == 0 ? random.Next(1, 4) : random.Next(4, 25);
        double wideShare = random.Next(3) * 0.05, zeroShare = random.Next(3) * 0.2, gapShare = random.Next(2) * 0.08;
        List<(long Number, int[] Users)> slots = [];
        for (long next = 0; Calls.Count < 120;)
        {
            if (random.NextDouble() < gapShare)
            {
                Calls.Add(new(new([], [], []), Gap: random.Next(8) == 0 ? random.NextInt64(1L << 40) : random.Next(Window + 2)));
                next += Calls[^1].Gap!.Value;
                continue;
            }

            bool isRetry = slots.Count > 0 && random.Next(5) < 2;
            int[] users = [.. Enumerable.Range(0, userCount)];
            random.Shuffle(users);
            (long number, users) = isRetry
                ? slots[^random.Next(1, Math.Min(slots.Count, random.Next(2) == 0 ? 2 : Window + 2) + 1)]
                : (next++, users[..Math.Min(userCount, random.NextDouble() < wideShare ? random.Next(10, 70) : random.Next(7))]);
            int count = random.Next(users.Length > 9 && random.Next(2) == 0 ? 12 : isRetry ? 3 : 2);
            Sent.Add(users, RandomFrames.Equations(field, users.Length, count, zeroShare, random));
            Calls.Add(new(Sent.Slots[^1], isRetry ? number : -1));
            if (!isRetry)
                slots.Add((number, users));
        }
    }

    /// <summary>The packets, and each call's equations as a slot of its own.</summary>
    public SentFrame Sent { get; }

    public int Window { get; }

    public List<RadioCall> Calls { get; } = [];

    /// <summary>Joins each retry to its slot, and decodes all that is held afresh with the scalar reference.</summary>
    public List<CallResult> Expected(long window)
    {
        using var reference = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Reference });
        using var frame = new Frame(Sent.Field, packetBytes: 0, Sent.Packets.Length);
        List<(long Number, int[] Users, List<uint> Coefficients, HashSet<int> ReportedWith)> held = [];
        HashSet<int> known = [];
        List<CallResult> results = [];
        long next = 0;
        foreach (RadioCall call in Calls)
        {
            CallResult result = new([], []);
            bool isSlot = call is { RetryOf: < 0, Gap: null };
            next += isSlot ? 1 : call.Gap ?? 0;
            for (; held.Count > 0 && held[0].Number < next - window; held.RemoveAt(0))
            {
                foreach (int user in held[0].Users.Except(held.Skip(1).SelectMany(slot => slot.Users)))
                {
                    if (!known.Remove(user))
                        result.Outcomes.Add(new(held[0].Number, SentFrame.IdOf(user), null));
                }
            }

            if (isSlot)
                held.Add((next - 1, call.Slot.Users, [], []));
            held.Find(slot => slot.Number == (isSlot ? next - 1 : call.RetryOf)).Coefficients?.AddRange(call.Slot.Coefficients);

            frame.Clear();
            foreach ((_, int[] users, List<uint> coefficients, _) in held)
            {
                frame.AddSlot(
                    [.. users.Except(known)], [.. coefficients.Where((_, i) => !known.Contains(users[i % users.Length]))], []);
            }

            foreach (int user in Enumerable.Range(0, frame.UserCount).Where(reference.Decode(frame).IsRecovered).Where(known.Add))
                result.Outcomes.Add(new(next - 1, SentFrame.IdOf(user), Convert.ToHexString(Sent.Packets[user])));
            foreach ((long number, int[] users, _, HashSet<int> reportedWith) in held)
            {
                if (!known.IsSupersetOf(users) && users.Where(known.Contains).Where(reportedWith.Add).ToArray().Length > 0)
                    result.Retries.Add((number, [.. users.Where(known.Contains).Select(SentFrame.IdOf)]));
            }

            results.Add(result);
        }

        return results;
    }
}
