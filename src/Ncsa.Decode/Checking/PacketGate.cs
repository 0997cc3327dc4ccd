using System.Runtime.CompilerServices;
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

    public void Dispose()
    {
        Delivered.Dispose();
        Distrusted.Dispose();
    }
}
