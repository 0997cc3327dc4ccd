using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Kernels;

namespace Ncsa.Decode.Windows;

/// <summary>What a call hands to its caller. It is copied to the managed heap, where a span kept too long cannot dangle.</summary>
internal sealed unsafe class Outbox
{
    private const int UsersAhead = 16;

    private readonly PacketStore _store = new();
    private (ulong User, long Slot)[] _recovered = [];
    private LostPacket[] _lost = [];
    private Rows _packets;
    private int _packetBytes;
    private int _lostCount;

    public ReadOnlySpan<LostPacket> Lost => _lost.AsSpan(0, _lostCount);

    public long Bytes => _store.Bytes + ((long)_lost.Length * (sizeof(LostPacket) + sizeof((ulong, long))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WindowPacket Packet(int index) =>
        new(_recovered[index].User, _recovered[index].Slot, new ReadOnlySpan<byte>(_packets[index], _packetBytes));

    /// <summary>Takes a call's results, which are given by the users' numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(OpenUsers users, in ReplayRows rows, SlottedUsers recovered, SlottedUsers lost)
    {
        // Room for every user, most of it never touched, so that a larger avalanche than any before allocates nothing.
        if (_lost.Length < users.Capacity)
        {
            _recovered = GC.AllocateUninitializedArray<(ulong, long)>(users.Capacity);
            _lost = GC.AllocateUninitializedArray<LostPacket>(users.Capacity);
        }

        _lostCount = lost.Users.Count;
        for (int i = 0; i < lost.Users.Count; i++)
            _lost[i] = new LostPacket(users[lost.Users.Items[i]]->Id, lost.Slots.Items[i]);
        if (recovered.Users.Count == 0)
            return;

        (_packets, _packetBytes) = (_store.Reserve(users.Capacity, rows.PacketBytes, mostWritten: 0), rows.PacketBytes);
        for (int i = 0; i < recovered.Users.Count; i++)
        {
            int user = recovered.Users.Items[i];
            Prefetch.Line(rows.Packets[recovered.Users.Items[i + UsersAhead]]);
            _recovered[i] = (users[user]->Id, recovered.Slots.Items[i]);
            NativeMemory.Copy(rows.Packets[user], _packets[i], (nuint)_packetBytes);
        }
    }

    public void Release()
    {
        _store.Release();
        (_recovered, _lost, _lostCount) = ([], [], 0);
    }
}
