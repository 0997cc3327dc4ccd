using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Solving;

/// <summary>Some users of a frame, as a list of packets that stay in the rows where they were decoded.</summary>
internal sealed unsafe class FramePackets(
    UseGuard guard, string whyStale, Decoding decoding, PacketStore store, NativeList<int> users) : PacketSource(guard, whyStale)
{
    private int _packetBytes;
    private int _frameGeneration;

    /// <summary>The memory of the rows, if it is not the store's.</summary>
    public CallerPackets CallerPackets { get; private set; }

    public NativeList<int> Users => users;

    /// <summary>The slot that the packets are labelled with.</summary>
    public long Slot { get; set; }

    /// <summary>Empties the list, for the frame of the decoding.</summary>
    public void Reset(in CallerPackets callerPackets = default)
    {
        Expire();
        (users.Count, CallerPackets) = (0, callerPackets);
        (_packetBytes, _frameGeneration) = (decoding.Frame.PacketBytes, decoding.Frame.Generation);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong IdOf(int user) => decoding.Frame.Generation == _frameGeneration
        ? decoding.Frame.GetUserId(user)
        : throw new InvalidOperationException("The users' ids are gone: their frame has been cleared or disposed.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> PacketOf(int user) => CallerPackets.IsGiven
        ? CallerPackets.Row(user, _packetBytes)
        : new ReadOnlySpan<byte>(decoding.Packets[user], _packetBytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override (ulong User, long Slot) Label(int index) => (IdOf(UserAt(index)), Slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override ReadOnlySpan<byte> Span(int index) => PacketOf(UserAt(index));

    public override ReadOnlyMemory<byte> Memory(int index) => CallerPackets.IsGiven
        ? CallerPackets.RowMemory(UserAt(index), _packetBytes)
        : store.Memory(UserAt(index));

    /// <summary>Adds the failures of the check from <paramref name="first"/> on to a list of events.</summary>
    public void ListRejected(int first, ref EventList<LostPacket> rejected)
    {
        rejected.Reserve(decoding.Frame.UserCount);
        foreach (int user in decoding.Outcome.Rejected.Span[first..])
            rejected.Add(new LostPacket(IdOf(user), Slot));
    }

    /// <summary>Adds the first users, but for those recovered, to a list of events.</summary>
    public void ListLost(int userCount, ref EventList<LostPacket> lost)
    {
        lost.Reserve(userCount);
        for (int user = 0; (user = decoding.Recovered.NextAbsent(user, userCount)) < userCount; user++)
            lost.Add(new LostPacket(IdOf(user), Slot));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int UserAt(int index)
    {
        int user = users.Span[index];
        GC.KeepAlive(this);
        return user;
    }
}
