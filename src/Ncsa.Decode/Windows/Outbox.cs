using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Windows;

/// <summary>
/// What a call hands to its caller. It is copied to the managed heap, where a span kept too long cannot dangle.
/// </summary>
internal sealed unsafe class Outbox
{
    private readonly PacketStore _store = new();
    private (ulong User, long Slot)[] _recovered = [];
    private LostPacket[] _lost = [];
    private Rows _packets;
    private int _packetBytes;
    private int _lostCount;

    public int RecoveredCount { get; private set; }

    public ReadOnlySpan<LostPacket> Lost => _lost.AsSpan(0, _lostCount);

    public long Bytes => _store.Bytes + ((long)_lost.Length * (sizeof(LostPacket) + sizeof((ulong, long))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WindowPacket Packet(int index) =>
        new(_recovered[index].User, _recovered[index].Slot, new ReadOnlySpan<byte>(_packets[index], _packetBytes));

    /// <summary>Takes a call's results: the steps with the times that unlocked them, and the users that closed unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(WindowState state, ReadOnlySpan<Step> steps, ReadOnlySpan<uint> times, ReadOnlySpan<int> lost)
    {
        // Room for every user, most of it never touched, so that a larger avalanche than any before allocates nothing.
        int capacity = state.Graph.Users.Capacity;
        if (_lost.Length < capacity)
        {
            _recovered = GC.AllocateUninitializedArray<(ulong, long)>(capacity);
            _lost = GC.AllocateUninitializedArray<LostPacket>(capacity);
        }

        OpenUser* users = state.Graph.Users.Items;
        (RecoveredCount, _lostCount) = (steps.Length, lost.Length);
        for (int i = 0; i < lost.Length; i++)
            _lost[i] = new(users[lost[i]].Id, state.SlotAt(state.Graph.Times[Edge.SegmentOf(users[lost[i]].Cells[0])]));
        if (steps.IsEmpty)
            return;

        Rows packets = state.ReserveRows().Packets;
        _packetBytes = state.Store.PacketBytes;
        _packets = _store.Reserve(capacity, _packetBytes, mostWritten: 0);
        for (int i = 0; i < steps.Length; i++)
        {
            int user = steps[i].User;
            _recovered[i] = (users[user].Id, state.SlotAt(times[i]));
            NativeMemory.Copy(packets[user], _packets[i], (nuint)_packetBytes);
        }
    }

    public void Release()
    {
        _store.Release();
        (_recovered, _lost, _lostCount) = ([], [], 0);
    }
}
