using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;

namespace Ncsa.Decode.Windows;

/// <summary>What a window holds whatever its field: the slots and the open packets.</summary>
internal sealed unsafe class WindowState : IDisposable
{
    /// <summary>Rings take a few times what they hold, and their positions must still fit an edge.</summary>
    public const int MostHeld = 1 << 27;

    private readonly WorkerTeam _team = new(size: 1);
    private readonly NativeBuffer<byte> _packets = new();

    public WindowState(WindowOptions options)
    {
        Options = options;
        Graph = new SlidingGraph(Store.Slots, options.Window);
        Replayer = new Replayer(_team);
    }

    public WindowOptions Options { get; }

    public SlotStore Store { get; } = new() { Name = "the window" };

    public SlidingGraph Graph { get; }

    public Replayer Replayer { get; }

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

    public void Dispose()
    {
        _team.Dispose();
        _packets.Dispose();
        Store.Dispose();
        Graph.Dispose();
        Replayer.Dispose();
    }
}
