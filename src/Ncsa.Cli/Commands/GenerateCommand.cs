using System.CommandLine;
using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Model;

namespace Ncsa.Cli.Commands;

internal sealed class GenerateCommand : ToolCommand
{
    private const long IndexLimit = long.MaxValue / 2;

    private readonly TrafficOptions _traffic = new();

    private readonly Option<int> _packetBytes = new ValueOption<int>(
        "--packet-bytes", "T", "The length of every packet, or 0 for no payloads.",
        text => Values.Integer(text, 0, Limits.MaxPacketBytes), "64");

    private readonly Option<long> _frames =
        new ValueOption<long>("--frames", "F", "How many frames to write.", text => Values.Long(text, 1, IndexLimit), "1");

    private readonly Option<long> _firstFrame = new ValueOption<long>(
        "--first-frame", "I", "Start at the seed's frame I, such as one that failed in 'ncsa simulate'.",
        text => Values.Long(text, 0, IndexLimit), "0");

    private readonly Option<string?> _output = CommonOptions.File("--output", "Write the frames here, not to standard output.");
    private readonly Option<string?> _packets = CommonOptions.File("--packets", "Write the sent packets here, as decode would.");

    public GenerateCommand()
        : base("generate", "Write random frames as a frame file.")
    {
        _traffic.AddTo(this);
        foreach (Option option in new Option[] { _packetBytes, _frames, _firstFrame, _output, _packets })
            Add(option);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("A frame and the packets sent in it",
            "ncsa generate --phy pnc:10 --degrees x^3 --users 1000 --load 1.4 --output frame.jsonl --packets sent.jsonl"),
        new("Ten frames over GF(256), straight into the decoder",
            "ncsa generate --phy mds:2 --degrees x^3 --users 100 --slots 80 --frames 10 | ncsa decode -"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        Traffic traffic = _traffic.Get(arguments, terminal)[0];
        TrafficMemory.CheckFrame(traffic, arguments.GetValue(_packetBytes), decoders: 0);
        var generator = new FrameGenerator(traffic, _traffic.GetSeed(arguments));
        _traffic.CheckOutputs(arguments, _output, _packets);
        using OutputFile frameFile = OutputFile.Open(arguments.GetValue(_output), terminal);
        using OutputFile? packetFile = arguments.GetValue(_packets) is { } path ? OutputFile.Open(path, terminal) : null;
        if (frameFile.IsStandardOutput && packetFile?.IsStandardOutput == true)
            throw new UsageException("Frames and packets cannot both go to standard output.");

        Write(generator, arguments, frameFile, packetFile);
        packetFile?.Commit();
        frameFile.Commit();
        return ExitCode.Success;
    }

    private void Write(FrameGenerator generator, ParseResult arguments, Stream frameFile, Stream? packetFile)
    {
        var (first, count) = (arguments.GetValue(_firstFrame), arguments.GetValue(_frames));
        byte[] packet = new byte[arguments.GetValue(_packetBytes)];
        using var frame = new Frame(generator.Traffic.PhysicalLayer.Field, packet.Length, 0);
        using var frames = new FrameWriter(frameFile, leaveOpen: true);
        using var packets = packetFile is null ? null : new PacketWriter(packetFile, leaveOpen: true);

        // Packets are numbered by their frame's place in the file, which is all that decode can know.
        for (long place = 0; place < count; place++)
        {
            generator.Fill(frame, first + place, packet.Length);
            frames.Write(frame);
            for (int user = 0; packets is not null && user < frame.UserCount; user++)
            {
                generator.GetPacket(first + place, user, packet);
                packets.Write(place, (ulong)user, packet);
            }
        }
    }
}
