using Ncsa.Decode;

namespace Ncsa.Cli.Comparing;

/// <summary>Writes the packet that a user really sent.</summary>
internal delegate void SentPacket(int user, Span<byte> packet);

/// <summary>Several decoders on the same frames, with a check that no two of them give a user different packets.</summary>
internal sealed class Comparison(Contestant[] contestants) : IDisposable
{
    public long Frames { get; private set; }

    public long Users { get; private set; }

    /// <summary>The number of users with a packet in dispute.</summary>
    public long Disputes { get; private set; }

    /// <summary>Who disagreed first, and about whom.</summary>
    public string? FirstDispute { get; private set; }

    public IEnumerable<Score> Scores => contestants.Select(contestant => contestant.Score);

    /// <param name="frame">The next frame.</param>
    /// <param name="users">How many users sent, which can be more than the frame shows.</param>
    /// <param name="sent">The true packets, where they are known.</param>
    public void Add(Frame frame, int users, SentPacket? sent = null)
    {
        List<(string Name, DecodeResult Result)> results = [];
        foreach (Contestant contestant in contestants)
        {
            if (contestant.Run(frame) is { } result)
                results.Add((Values.Name(contestant.Score.Decoder), result));
        }

        byte[] truth = new byte[frame.PacketBytes];
        for (int user = 0; user < frame.UserCount; user++)
        {
            sent?.Invoke(user, truth);
            if (FindDispute(results, user, sent is null ? null : truth) is not { } parties)
                continue;
            Disputes++;
            FirstDispute ??= $"In frame {Frames}, {parties} give user {frame.GetUserId(user)} different packets.";
        }
        Frames++;
        Users += users;
    }

    /// <summary>Frees the decoders' memory. The totals stay readable.</summary>
    public void Dispose()
    {
        foreach (Contestant contestant in contestants)
            contestant.Dispose();
    }

    private static string? FindDispute(List<(string Name, DecodeResult Result)> results, int user, byte[]? truth)
    {
        string? witness = truth is null ? null : "the sender";
        ReadOnlySpan<byte> expected = truth;
        foreach ((string name, DecodeResult result) in results)
        {
            if (!result.IsRecovered(user))
                continue;
            if (witness is null)
            {
                witness = name;
                expected = result.GetPacket(user);
            }
            else if (!result.GetPacket(user).SequenceEqual(expected))
            {
                return $"{witness} and {name}";
            }
        }
        return null;
    }
}
