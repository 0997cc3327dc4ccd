using System.CommandLine;
using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Model;

namespace Ncsa.Cli.Commands;

internal sealed class GenerateCommand : ToolCommand
{
    private const long IndexLimit = long.MaxValue / 2;

    private readonly TrafficOptions _traffic = new(takesSpan: true);

    private readonly Option<int?> _window = new ValueOption<int?>(
        "--window", "W", "With --span and capture or cf, the window of the decoder that asks for retries. Default: five spans.",
        text => Values.Integer(text, 1, Limits.MaxWindow));

    private readonly Option<int> _packetBytes = new ValueOption<int>(
        "--packet-bytes", "T", "The length of every packet, or 0 for no payloads.",
        text => Values.Integer(text, 0, Limits.MaxPacketBytes), "64");

    private readonly Option<long> _frames = new ValueOption<long>(
        "--frames", "F", "How many frames to write, or runs with --span.", text => Values.Long(text, 1, IndexLimit), "1");

    private readonly Option<long> _firstFrame = new ValueOption<long>(
        "--first-frame", "I", "Start at the seed's frame I, such as one that failed in 'ncsa simulate'.",
        text => Values.Long(text, 0, IndexLimit), "0");

    private readonly Option<string?> _output = CommonOptions.File("--output", "Write the frames here, not to standard output.");
    private readonly Option<string?> _packets = CommonOptions.File("--packets", "Write the sent packets here, as decode would.");

    private readonly Option<bool> _anonymous = CommonOptions.Flag(
        "--anonymous", "Tag each packet, let it choose its slots, and write payloads alone. --packet-bytes includes the tag.");

    public GenerateCommand()
        : base("generate", "Write random frames, or traffic without frames, as a frame file.")
    {
        _traffic.AddTo(this);
        foreach (Option option in new Option[] { _window, _packetBytes, _frames, _firstFrame, _anonymous, _output, _packets })
            Add(option);
    }

    // Packets are numbered by their frame's place in the file, which is all that decode can know.
    private delegate void FrameWriting(long firstIndex, long count, FrameWriter frames, PacketWriter? packets);

    public override IReadOnlyList<Example> Examples =>
    [
        new("A frame and the packets sent in it",
            "ncsa generate --phy pnc:10 --degrees x^3 --users 1000 --load 1.4 --output frame.jsonl --packets sent.jsonl"),
        new("Ten frames over GF(256), straight into the decoder",
            "ncsa generate --phy mds:2 --degrees x^3 --users 100 --slots 80 --frames 10 | ncsa decode -"),
        new("A faded frame, with the retries that its decoder asks for",
            "ncsa generate --phy cf:20:3 --degrees x^2 --slots 100 --load 2.5 --output faded.jsonl"),
        new("Traffic without frames, of any length in constant memory",
            "ncsa generate --phy pnc:10 --degrees x^3 --load 1.6 --slots 1e6 --span 1000 --output run.jsonl"),
        new("Slots that do not say who sent",
            "ncsa generate --phy pnc:10 --degrees x^3 --users 1000 --load 1.4 --anonymous | ncsa decode -"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        var (seed, packetBytes) = (_traffic.GetSeed(arguments), arguments.GetValue(_packetBytes));
        int? window = arguments.GetValue(_window);
        if (window is not null && !_traffic.HasSpan(arguments))
            throw new UsageException("--window is for frame-asynchronous traffic, and needs --span.");
        FrameWriting write = arguments.GetValue(_anonymous) ? Anonymous(Tagged(arguments, terminal, seed, packetBytes), window)
            : _traffic.HasSpan(arguments) ? Runs(_traffic.GetAsynchronous(arguments, terminal)[0], window, seed, packetBytes)
            : Frames(_traffic.Get(arguments, terminal)[0], seed, packetBytes);
        _traffic.CheckOutputs(arguments, _output, _packets);
        using OutputFile frameFile = OutputFile.Open(arguments.GetValue(_output), terminal);
        using OutputFile? packetFile = arguments.GetValue(_packets) is { } path ? OutputFile.Open(path, terminal) : null;
        if (frameFile.IsStandardOutput && packetFile?.IsStandardOutput == true)
            throw new UsageException("Frames and packets cannot both go to standard output.");

        using (var frames = new FrameWriter(frameFile, leaveOpen: true))
        using (var packets = packetFile is null ? null : new PacketWriter(packetFile, leaveOpen: true))
            write(arguments.GetValue(_firstFrame), arguments.GetValue(_frames), frames, packets);
        packetFile?.Commit();
        frameFile.Commit();
        return ExitCode.Success;
    }

    private AnonymousGenerator Tagged(ParseResult arguments, Terminal terminal, ulong seed, int packetBytes)
    {
        if (_traffic.HasSpan(arguments))
        {
            AsynchronousTraffic run = _traffic.GetAsynchronous(arguments, terminal)[0];
            TrafficMemory.CheckRun(run, packetBytes, arguments.GetValue(_window));
            return new(run, packetBytes, seed);
        }

        // A frame's payloads are never all in memory, but its copies take as much as three decoders would.
        Traffic frame = _traffic.Get(arguments, terminal)[0];
        TrafficMemory.CheckFrame(frame, packetBytes: 0, decoders: 3);
        return new(frame, packetBytes, seed);
    }

    private static FrameWriting Anonymous(AnonymousGenerator generator, int? window) => (first, count, frames, packets) =>
    {
        long place = 0;
        generator.OnSent = packets is null ? null : (packet, slots) => packets.WriteAnonymous(place, Tag.GetBody(packet), slots);
        for (; place < count; place++)
            generator.Write(frames, first + place, window);
    };

    private static FrameWriting Frames(Traffic traffic, ulong seed, int packetBytes)
    {
        TrafficMemory.CheckFrame(traffic, packetBytes, decoders: 0);
        return (first, count, frames, packets) =>
        {
            var generator = new FrameGenerator(traffic, seed);
            byte[] packet = new byte[packetBytes];
            for (long place = 0; place < count; place++)
            {
                int users = generator.Write(frames, first + place, packetBytes);
                for (int user = 0; packets is not null && user < users; user++)
                {
                    generator.GetPacket(first + place, user, packet);
                    packets.Write(place, (ulong)user, packet);
                }
            }
        };
    }

    private static FrameWriting Runs(AsynchronousTraffic traffic, int? window, ulong seed, int packetBytes)
    {
        TrafficMemory.CheckRun(traffic, packetBytes, window);
        return (first, count, frames, packets) =>
        {
            var generator = new RunGenerator(traffic, seed);
            byte[] packet = new byte[packetBytes];
            for (long place = 0; place < count; place++)
            {
                generator.Write(frames, first + place, packetBytes, window, packets is null ? null : user =>
                {
                    generator.GetPacket(first + place, user, packet);
                    packets.Write(place, (ulong)user, packet);
                });
            }
        };
    }
}
