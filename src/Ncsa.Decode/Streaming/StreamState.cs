using Ncsa.Decode.Checking;
using Ncsa.Decode.Inactivation;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;

namespace Ncsa.Decode.Streaming;

/// <summary>What a stream holds whatever its field: the frame so far, the packets, and the stages after planning.</summary>
internal sealed class StreamState : IDisposable
{
    // The extra room that keeps a small frame from growing at every slot.
    private const int SpareUsers = 64, SpareBytes = 256 * 1024;

    private readonly Frame _frame;
    private readonly StreamingOptions _options;
    private readonly PacketStore _store = new();
    private Inactivator? _inactivator;
    private CheckedInactivation? _checked;

    public StreamState(Frame frame, StreamingOptions options) =>
        (_frame, _options, Replayer, Gate) = (frame, options, new Replayer(Team), new PacketGate(options.PacketCheck));

    public WorkerTeam Team { get; } = new(size: 1);

    public Decoding Decoding { get; } = new();

    public Replayer Replayer { get; }

    public PacketGate Gate { get; }

    public Inactivator Inactivator =>
        _inactivator ??= new(new Budget(_options.MaxInactivated, _options.MaxDenseBytes), Team, Replayer);

    public CheckedInactivation CheckedInactivation => _checked ??= new(Inactivator, Replayer, Gate, _options.MaxDenseBytes);

    /// <summary>The users that there is room for.</summary>
    public int Room { get; private set; }

    public void Reset(Kernel kernel)
    {
        Room = 0;
        Gate.Reset();
        Decoding.Begin(_frame, kernel, packets: default);
    }

    /// <summary>Makes room for the frame's users, and more.</summary>
    public void Grow()
    {
        int spare = SpareBytes / Math.Max(_frame.PacketBytes, SpareBytes / SpareUsers);
        int room = (int)Math.Min((_frame.UserCount * 3L / 2) + spare, _options.MaxUsers);
        Decoding.Recovered.Grow(room);

        // Equations are expected to keep pace with the users.
        long mostWritten = (long)_frame.EquationCount * room / _frame.UserCount;
        Decoding.Packets = _store.Reserve(room, _frame.PacketBytes, mostWritten, keep: Gate.Delivered.Span);
        Room = room;
    }

    public void Dispose()
    {
        _store.Release();
        _inactivator?.Dispose();
        _checked?.Dispose();
        Team.Dispose();
        Decoding.Dispose();
        Replayer.Dispose();
        Gate.Dispose();
    }
}
