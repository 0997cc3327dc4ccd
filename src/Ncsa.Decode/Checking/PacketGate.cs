using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Checking;

/// <summary>Lets recovered packets through if they pass the caller's check, and keeps a record of both kinds.</summary>
internal sealed class PacketGate(PacketCheck? check) : IDisposable
{
    public bool Checks => check is not null;

    /// <summary>The users let through, in order.</summary>
    public NativeList<int> Delivered { get; } = new();

    /// <summary>The first segments of the slots that gave a wrong packet.</summary>
    public NativeList<int> Distrusted { get; } = new();

    public int RejectedCount { get; private set; }

    public void Reset() => Delivered.Count = Distrusted.Count = RejectedCount = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryDeliver(Decoding decoding, int user)
    {
        if (check?.Invoke(decoding.Frame.GetUserId(user), decoding.Packet(user)) == false)
        {
            RejectedCount++;
            return false;
        }

        Delivered.Add(user);
        return true;
    }

    /// <summary>Delivers those of some users and steps that are recovered. Any that fail no longer are.</summary>
    public void DeliverRecovered(Decoding decoding, ReadOnlySpan<int> users, ReadOnlySpan<Step> steps)
    {
        foreach (int user in users)
            DeliverRecovered(decoding, user);
        foreach (Step step in steps)
            DeliverRecovered(decoding, step.User);
    }

    public void Dispose()
    {
        Delivered.Dispose();
        Distrusted.Dispose();
    }

    private void DeliverRecovered(Decoding decoding, int user)
    {
        if (decoding.Recovered.Contains(user) && !TryDeliver(decoding, user))
            decoding.Recovered.Remove(user);
    }
}
