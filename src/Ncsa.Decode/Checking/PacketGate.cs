using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Checking;

/// <summary>Lets recovered packets through if they pass the caller's check, and keeps a record of both kinds.</summary>
internal sealed class PacketGate(Arena arena, PacketCheck? check)
{
    public bool Checks => check is not null;

    /// <summary>The users let through, in order.</summary>
    public NativeList<int> Delivered { get; } = new(arena);

    /// <summary>The first segments of the slots that gave a wrong packet.</summary>
    public NativeList<int> Distrusted { get; } = new(arena);

    public void Reset() => Delivered.Count = Distrusted.Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryDeliver(Decoding decoding, int user)
    {
        if (check?.Invoke(decoding.Frame.GetUserId(user), decoding.Packet(user)) == false)
        {
            decoding.Outcome.Rejected.Add(user);
            return false;
        }

        Delivered.Add(user);
        return true;
    }

    /// <summary>Lets the users of some steps through unchecked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Deliver(ReadOnlySpan<Step> steps)
    {
        foreach (Step step in steps)
            Delivered.Add(step.User);
    }

    /// <summary>Delivers those of some users and steps that are recovered. Any that fail no longer are.</summary>
    public void DeliverRecovered(Decoding decoding, ReadOnlySpan<int> users, ReadOnlySpan<Step> steps)
    {
        foreach (int user in users)
            DeliverRecovered(decoding, user);
        foreach (Step step in steps)
            DeliverRecovered(decoding, step.User);
    }

    private void DeliverRecovered(Decoding decoding, int user)
    {
        if (decoding.Recovered.Contains(user) && !TryDeliver(decoding, user))
            decoding.Recovered.Remove(user);
    }
}
