using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;

namespace Ncsa.Decode.Windows;

/// <summary>What a window holds whatever its field: the slots and the open packets.</summary>
internal sealed unsafe class WindowState
{
    /// <summary>Rings take a few times what they hold, and their positions must still fit an edge.</summary>
    public const int MostHeld = 1 << 27;

    private readonly NativeBuffer<byte> _packets;

    public WindowState(Arena arena, UseGuard guard, WindowOptions options)
    {
        _packets = new(arena);
        Store = new(arena) { Name = "the window" };
        Options = options;
        Graph = new SlidingGraph(arena, Store.Slots, options.Window);
        Replayer = new Replayer(arena, WorkerTeam.Alone);
        (Log, Recovered) = (new EventLog(guard), new PacketCopies(guard));
    }

    public WindowOptions Options { get; }

    public SlotStore Store { get; }

    public SlidingGraph Graph { get; }

    public Replayer Replayer { get; }

    public EventLog Log { get; }

    public PacketCopies Recovered { get; }

    public RowEngine Engine { get; private set; } = null!;

    public long RejectedCount { get; set; }

    /// <summary>Starts again, once the store has been reset.</summary>
    public void Reset(Kernel kernel)
    {
        Store.FirstSlot = Options.FirstSlot;
        Store.Capacity = new Extent
        {
            Slots = 3L * Limits.MaxWindow,
            Edges = Options.MaxTransmissions,
            Equations = MostHeld,
            Words = (4L * MostHeld) - 1,
        };
        Graph.Reset();
        (Engine, RejectedCount) = (RowEngine.For(Store.Field, kernel), 0);
        Begin();
    }

    /// <summary>Starts on a call's events.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin()
    {
        Log.Begin();
        Recovered.Clear(Store.PacketBytes);
    }

    /// <summary>Adds to the events: some steps with the times that unlocked them, and users that closed unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Report(ReadOnlySpan<Step> steps, ReadOnlySpan<uint> times, ReadOnlySpan<int> lost)
    {
        // Room for every user, most of it never touched, so that a larger avalanche than any before allocates nothing.
        int capacity = Graph.Users.Capacity;
        Log.Lost.Reserve(capacity);
        Log.Rejected.Reserve(Options.PacketCheck is null ? 0 : capacity);
        Recovered.Reserve(capacity);

        OpenUser* users = Graph.Users.Items;
        foreach (int user in lost)
            Log.Lost.Add(new LostPacket(users[user].Id, SlotAt(Graph.Times[Edge.SegmentOf(users[user].Cells[0])])));
        Rows packets = steps.IsEmpty ? default : ReserveRows().Packets;
        for (int i = 0; i < steps.Length; i++)
            Recovered.Add(users[steps[i].User].Id, SlotAt(times[i]), packets[steps[i].User]);
    }

    /// <summary>The rows to replay on, with room for every open packet. They are valid until more users open.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReplayRows ReserveRows()
    {
        int stride = Rows.StrideFor(Store.PacketBytes), users = Graph.Users.Capacity;
        var packets = new Rows(_packets.Reserve((long)users * stride), stride);
        return new(Store.Payloads.Rows, packets, Store.PacketBytes, users, Engine);
    }

    /// <summary>The number of a slot that is held, from its low bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long SlotAt(uint time) => Store.FirstSlot + (time - (uint)Store.FirstSlot);
}
