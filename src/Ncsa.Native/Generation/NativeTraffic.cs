using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Native.Generation;

/// <summary>An <c>ncsa_traffic</c>: a generator of frames or of runs, and the arrays that its results point to.</summary>
internal sealed unsafe class NativeTraffic : IDisposable
{
    private readonly FrameGenerator? _frames;
    private readonly RunGenerator? _runs;
    private readonly PhysicalLayer _layer;
    private readonly byte[] _notices;
    private readonly int _packetBytes;
    private readonly BatchCollector _batch = new();
    private readonly Scratch<byte> _packets = new();
    private readonly Occupancy _occupancy = new(TrafficExports.Kind);

    private NativeTraffic(in NativeTrafficOptions options)
    {
        if (options.Field == 0 && options.Polynomial != 0)
            throw new ArgumentException("A polynomial needs its field.");
        _layer = PhysicalLayer.Parse(
            Text(options.Phy, "phy"), options.Field == 0 ? null : Arguments.Field(options.Field, options.Polynomial));
        _layer = (options.NoRetry != 0 ? _layer.WithoutRetries() : _layer).WithErasure(options.Erasure);
        if (_layer.Retries && options.Span != 0)
            throw new ArgumentException("With a span this layer needs no_retry, since a batch cannot say when a retry comes.");
        _packetBytes = Arguments.PacketBytes(options.PacketBytes);
        if (_packetBytes % _layer.Field.SymbolBytes != 0)
            throw new ArgumentException($"{_packetBytes} packet bytes are not a whole number of symbols of {_layer.Field}.");

        var degrees = DegreeDistribution.Parse(Text(options.Degrees, "degrees"));
        string notices = string.Join('\n', [.. _layer.Notices, .. degrees.Notices]);
        _notices = GC.AllocateArray<byte>(Encoding.UTF8.GetByteCount(notices) + 1, pinned: true);
        Encoding.UTF8.GetBytes(notices, _notices);
        if (options.Span == 0)
        {
            Traffic traffic = Framed(options, degrees);
            ValidateMemory(traffic.Users, traffic.Slots, degrees);
            _frames = new FrameGenerator(traffic, options.Seed);
        }
        else
        {
            AsynchronousTraffic traffic = Asynchronous(options, degrees);
            ValidateMemory(traffic.Load * traffic.Slots, traffic.Slots + traffic.Span, degrees);
            _runs = new RunGenerator(traffic, options.Seed);
        }
    }

    public static NativeTraffic Create(NativeTrafficOptions options) => new(options);

    public void Generate(long index, NativeTrafficResult* result)
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        _batch.Clear(_packetBytes);
        int users = _frames is not null ? GenerateFrame(_frames, index) : GenerateRun(_runs!, index);

        byte* packets = _packets.Reserve((long)users * _packetBytes);
        for (int user = 0; user < users; user++)
        {
            var packet = new Span<byte>(packets + ((long)user * _packetBytes), _packetBytes);
            _frames?.GetPacket(index, user, packet);
            _runs?.GetPacket(index, user, packet);
        }

        Arguments.WriteResult(result, new NativeTrafficResult
        {
            Field = (ulong)_layer.Field.Order,
            Polynomial = (ulong)_layer.Field.Polynomial,
            PacketBytes = (nuint)_packetBytes,
            Batch = _batch.Describe(),
            UserCount = (nuint)users,
            Packets = packets,
            Notices = (byte*)Unsafe.AsPointer(ref _notices[0]),
        });
    }

    public void Dispose()
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        _batch.Dispose();
        _packets.Dispose();
        _occupancy.Close();
    }

    private static string Text(byte* text, string name) =>
        Marshal.PtrToStringUTF8((nint)text) ?? throw new ArgumentException($"{name} is null.");

    private int GenerateFrame(FrameGenerator frames, long index)
    {
        SlotBatch slots = frames.GenerateSlots(index, out int users);
        frames.GetPayloads(index, slots, _batch.Append(slots));
        return users;
    }

    private int GenerateRun(RunGenerator runs, long index)
    {
        runs.Begin(index, _packetBytes);
        while (runs.TryNext(int.MaxValue, out SlotBatch slots))
        {
            var payloads = _batch.Append(slots);
            if (!payloads.IsEmpty)
                slots.Payloads.CopyTo(payloads);
        }

        return checked((int)runs.UserCount);
    }

    private Traffic Framed(in NativeTrafficOptions options, DegreeDistribution degrees)
    {
        if (options.FirstCopyNow != 0)
            throw new ArgumentException("Sending the first copy now is for traffic without frames, and needs a span.");
        Arrivals arrivals = options.Poisson != 0 ? Arrivals.Poisson : Arrivals.Fixed;
        int users = Arguments.Count(options.Users, "users", Limits.MaxUsers);
        int slots = Arguments.Count(options.Slots, "slots", Limits.MaxSlots);
        return (users, slots, options.Load) switch
        {
            (not 0, not 0, 0) => new Traffic(_layer, degrees, users, slots, arrivals),
            (not 0, 0, not 0) => Traffic.FromUsers(_layer, degrees, users, options.Load, arrivals),
            (0, not 0, not 0) => Traffic.FromSlots(_layer, degrees, slots, options.Load, arrivals),
            _ => throw new ArgumentException("Give exactly two of users, slots and load."),
        };
    }

    private AsynchronousTraffic Asynchronous(in NativeTrafficOptions options, DegreeDistribution degrees) =>
        options.Users != 0 || options.Slots == 0 || options.Load == 0
            ? throw new ArgumentException("With a span, give load and slots, and no users: they arrive at random.")
            : new AsynchronousTraffic(
                _layer, degrees, options.Load, Arguments.Count(options.Slots, "slots", Limits.MaxSlots),
                Arguments.Count(options.Span, "span"), options.FirstCopyNow != 0 ? FirstCopy.Now : FirstCopy.Random);

    // A lower estimate: the packets, as many bytes of payloads, and the lists. It refuses at once what would fail after minutes.
    private void ValidateMemory(double users, double slots, DegreeDistribution degrees)
    {
        const double MiB = 1 << 20;
        double copies = users * degrees.Mean, available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        double needed = ((users + Math.Min(users, slots)) * _packetBytes) + (copies * 12) + (slots * 8);
        if (copies > Limits.MaxTransmissions)
            throw new RefusalException(Status.Limit, $"{copies:F0} packet copies pass the limit of {Limits.MaxTransmissions}.");
        if (needed > available)
            throw new RefusalException(Status.Memory, $"Traffic of {needed / MiB:F0} MiB does not fit in {available / MiB:F0}.");
    }
}
