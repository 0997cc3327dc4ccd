using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Threading;
using Ncsa.Decode.Verification;
using Ncsa.Kernels;

namespace Ncsa.Decode.Windows;

/// <summary>What a window holds whatever its field: the slots, the open packets, the clock and a call's events.</summary>
internal sealed unsafe class WindowState
{
    /// <summary>Rings take a few times what they hold, and their positions must still fit an edge.</summary>
    public const int MostHeld = 1 << 27;

    private readonly NativeBuffer<byte> _packets;

    public WindowState(Arena arena, UseGuard guard, WindowOptions options)
    {
        (Options, _packets, Interludes) = (options, new(arena), new(arena));
        Store = new(arena) { Name = "the window" };
        Graph = new SlidingGraph(arena, Store.Slots, options.Window);
        Replayer = new Replayer(arena, WorkerTeam.Alone);
        Watch = options.Retries || options.Verify ? new WindowWatch(arena, Store, Graph, options) : null;
        Verifier = options.Verify ? new WindowVerifier(arena, this) : null;
        (Log, Recovered) = (new EventLog(guard), new PacketCopies(guard));
    }

    public WindowOptions Options { get; }

    public SlotStore Store { get; }

    public Interludes Interludes { get; }

    public SlidingGraph Graph { get; }

    public Replayer Replayer { get; }

    public WindowWatch? Watch { get; }

    public WindowVerifier? Verifier { get; }

    public EventLog Log { get; }

    public PacketCopies Recovered { get; }

    public RowEngine Engine { get; private set; } = null!;

    /// <summary>The number of the newest slot in the window. Later ones may be waiting.</summary>
    public long Now { get; set; }

    /// <summary>The last slot that takes no part even if it is in the window: before the start, a finish or healing.</summary>
    public long Fence { get; set; }

    /// <summary>The number of the oldest slot that takes part.</summary>
    public long Oldest => Math.Max(Now - Graph.Window, Fence) + 1;

    /// <summary>Starts again, once the store has been reset.</summary>
    public void Reset(Kernel kernel)
    {
        Store.NextSlot = Options.FirstSlot;
        Store.Capacity = new Extent
        {
            Slots = 3L * Limits.MaxWindow,
            Edges = Options.MaxTransmissions,
            Equations = MostHeld,
            Words = (4L * MostHeld) - 1,
        };
        Now = Fence = Options.FirstSlot - 1;
        Engine = RowEngine.For(Store.Field, kernel);
        Graph.Reset();
        Interludes.Reset();
        Watch?.Reset();
        Verifier?.Reset();
        Begin();
    }

    /// <summary>Makes room for more traffic than it holds now, beside the graph.</summary>
    public void ReserveSpare()
    {
        Store.Payloads.ReserveSpare();
        Watch?.Slots.Reserve(Store.Slots.ReserveSpare().Segments);
    }

    /// <summary>The rows to replay on, with room for every open packet. They are valid until more users open.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReplayRows ReserveRows()
    {
        int stride = (int)Store.Payloads.Rows.Stride, users = Graph.Users.Capacity;
        var packets = new Rows(_packets.Reserve((long)users * stride), stride);
        return new(Store.Payloads.Rows, packets, Store.PacketBytes, users, Engine);
    }

    /// <summary>The number of a linked slot, from its low bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long SlotAt(uint time) => Now + (int)(time - (uint)Now);

    /// <summary>Starts on a call's events.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin()
    {
        Log.Begin();
        Recovered.Clear(Store.PacketBytes);
    }

    /// <summary>Reports the packets of some steps, given the times that unlocked them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReportRecovered(ReadOnlySpan<Step> steps, ReadOnlySpan<uint> times)
    {
        // Room for every user, most of it never touched, so that a larger avalanche than any before allocates nothing.
        int capacity = Graph.Users.Capacity;
        Log.Lost.Reserve(capacity);
        Log.Rejected.Reserve(Options.PacketCheck is null ? 0 : capacity);
        Recovered.Reserve(capacity);

        Rows packets = ReserveRows().Packets;
        for (int i = 0; i < steps.Length; i++)
        {
            OpenUser* user = Graph.Users.Items + steps[i].User;
            if ((user->Tally & OpenUser.Reported) == 0)
                Recovered.Add(user->Id, SlotAt(times[i]), packets[steps[i].User]);
        }
    }

    /// <summary>Reports some users that have closed unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReportLost(ReadOnlySpan<int> lost)
    {
        OpenUser* users = Graph.Users.Items;
        foreach (int user in lost)
            Log.Lost.Add(new LostPacket(users[user].Id, SlotAt(Graph.Times[Edge.SegmentOf(users[user].Cells[0])])));
    }

    public void ReportContradiction(long slot)
    {
        if (Log.Contradicting.Span is not [.., long last] || last != slot)
            Log.Contradicting.Add(slot);
    }
}
