using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;

namespace Ncsa.Decode.Windows;

/// <summary>What a window holds whatever its field: the slots, the open packets, the clock and a call's events.</summary>
internal sealed unsafe class WindowState
{
    /// <summary>Rings take a few times what they hold, and their positions must still fit an edge.</summary>
    public const int MostHeld = 1 << 27;

    private ReplayRows _rows;

    public WindowState(Arena arena, UseGuard guard, WindowOptions options)
    {
        (Options, Interludes) = (options, new(arena));
        Store = new(arena) { Name = "the window" };
        Graph = new SlidingGraph(arena, Store.Slots, options.Window);
        Replayer = new Replayer(arena, WorkerTeam.Alone);
        Watch = options.Retries || options.Verify ? new WindowWatch(arena, Store, Graph, options) : null;
        Verifier = options.Verify ? new WindowVerifier(arena, this) : null;
        (Log, Recovered, Known) = (new EventLog(guard), new(guard, PacketStore), new(guard, PacketStore));
    }

    public WindowOptions Options { get; }

    public SlotStore Store { get; }

    public Interludes Interludes { get; }

    public SlidingGraph Graph { get; }

    public Replayer Replayer { get; }

    public WindowWatch? Watch { get; }

    public WindowVerifier? Verifier { get; }

    public EventLog Log { get; }

    public RowPackets Recovered { get; }

    /// <summary>The known packets of the slot that was last asked about.</summary>
    public RowPackets Known { get; }

    /// <summary>A row for each open user's packet.</summary>
    public PacketStore PacketStore { get; } = new();

    /// <summary>The rows to replay on, as of the last <see cref="ReserveRows"/>.</summary>
    public ref readonly ReplayRows Rows => ref _rows;

    /// <summary>What it holds outside the arena.</summary>
    public long ManagedBytes => PacketStore.Bytes + Log.Bytes + Recovered.Items.Bytes + Known.Items.Bytes;

    /// <summary>The number of the newest slot in the window. Later ones may be waiting.</summary>
    public long Now { get; set; }

    /// <summary>The last slot that takes no part even if it is in the window: before the start, a finish or healing.</summary>
    public long Fence { get; set; }

    /// <summary>The number of the oldest slot that takes part.</summary>
    public long Oldest
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Math.Max(Now - Graph.Window, Fence) + 1;
    }

    /// <summary>The same once the backlog is worked off, since a retry waits behind that.</summary>
    public long OldestToRetry => Math.Max(Store.NextSlot - Graph.Window, Fence + 1);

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
        _rows = new(default, default, Store.PacketBytes, UserCount: 0, RowEngine.For(Store.Field, kernel));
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
        ReserveRows();
    }

    /// <summary>Brings <see cref="Rows"/> up to date, after slots were added or linked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ReserveRows()
    {
        if (Graph.Users.Capacity != _rows.UserCount || Store.Payloads.Rows.First != _rows.Payloads.First)
            MoveRows(Graph.Users.Capacity);
    }

    /// <summary>The number of a linked slot, from its low bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long SlotAt(uint time) => Now + (int)(time - (uint)Now);

    /// <summary>Starts on a call's events.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin()
    {
        Log.Begin();
        Recovered.Clear();
        Known.Clear();
        ReserveRows();
    }

    /// <summary>Reports the packets of some steps, given the times that unlocked them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReportRecovered(ReadOnlySpan<Step> steps, ReadOnlySpan<uint> times)
    {
        OpenUser* users = Graph.Users.Items;
        Span<(ulong, long, int, int)> items = Recovered.Items.Append(steps.Length);
        (int count, long now) = (0, Now);
        for (int i = 0; i < steps.Length; i++)
        {
            OpenUser* user = users + (uint)steps[i].User;
            if ((user->Tally & (OpenUser.Known | OpenUser.Reported)) == OpenUser.Known)
                items[count++] = (user->Id, now + (int)(times[i] - (uint)now), steps[i].User, 0);
        }

        Recovered.Items.Count -= steps.Length - count;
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

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void MoveRows(int users)
    {
        Rows packets = PacketStore.Reserve(users, Store.PacketBytes, mostWritten: users, keepFirst: _rows.UserCount);
        _rows = _rows with { Payloads = Store.Payloads.Rows, Packets = packets, UserCount = users };

        // Room for every user, most of it never touched, so that a larger avalanche than any before allocates nothing.
        Recovered.Items.Reserve(users);
        Log.Lost.Reserve(users);
        Log.Rejected.Reserve(Options.PacketCheck is null ? 0 : users);
    }
}
