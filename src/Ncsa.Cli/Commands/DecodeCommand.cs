using System.CommandLine;
using Ncsa.Cli.Decoding;
using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Cli.Commands;

internal sealed class DecodeCommand : ToolCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "A frame file, plain or gzipped, or - for standard input." };
    private readonly Option<DecoderKind> _decoder = CommonOptions.Decoder();
    private readonly Option<int?> _iterations = CommonOptions.Iterations();
    private readonly Option<string?> _output = CommonOptions.File("--output", "Write the packets here, not to standard output.");
    private readonly Option<int> _maxInactivated = BudgetOptions.MaxInactivated();
    private readonly Option<long> _maxMemory = BudgetOptions.MaxMemory();
    private readonly Option<int> _threads = CommonOptions.Threads();
    private readonly Option<Kernel?> _kernel = CommonOptions.Kernel();

    private readonly Option<bool> _verify = new("--verify")
    {
        Description = "Check the equations against the recovered packets. Name the slots that contradict them, and exit with 2.",
        Arity = ArgumentArity.Zero,
    };

    public DecodeCommand()
        : base("decode", "Recover the users' packets from a frame file, as one line of JSON each.")
    {
        Add(_file);
        foreach (Option option in new Option[] { _decoder, _iterations, _verify, _output, _maxInactivated, _maxMemory, _threads, _kernel })
            Add(option);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Decode a file with batched belief propagation", "ncsa decode samples/frame.jsonl"),
        new("Recover all that the equations determine, and check them", "ncsa decode frames.jsonl.gz --decoder inactivation --verify"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        string path = Values.Path(arguments.GetRequiredValue(_file));
        string? outputPath = arguments.GetValue(_output);
        if (outputPath is not null && OutputFile.SameTarget(path, outputPath))
            throw new UsageException($"--output would replace the frame file '{path}'.");

        using var decoder = new FrameDecoder(new DecoderOptions
        {
            Kind = arguments.GetValue(_decoder),
            MaxIterations = arguments.GetValue(_iterations),
            Verify = arguments.GetValue(_verify),
            MaxInactivated = arguments.GetValue(_maxInactivated),
            MaxDenseBytes = arguments.GetValue(_maxMemory),
            Threads = arguments.GetValue(_threads),
            Kernel = arguments.GetValue(_kernel),
        });
        using Stream input = terminal.OpenInput(path);
        using var output = new PacketOutput(outputPath, terminal);
        using var reader = new FrameReader(new FlushingInput(input, output.Writer));
        var summary = new DecodeSummary(terminal);
        try
        {
            DecodeFrames(reader, decoder, output.Writer, summary);
        }
        catch (Exception error)
        {
            output.Salvage(terminal);
            if (error is FrameFileException)
                throw new UsageException($"{(path == "-" ? "standard input" : path)}, {error.Message.TrimEnd('.')}.", error);
            if (error is FrameTooLargeException)
                throw new UsageException($"Frame {reader.FrameIndex}: {error.Message} Raise --max-memory, or use --decoder inactivation.", error);
            throw;
        }

        output.Commit();
        summary.Print(decoder.Options);
        return summary.Contradictions > 0 ? ExitCode.Contradiction : ExitCode.Success;
    }

    private static void DecodeFrames(FrameReader reader, FrameDecoder decoder, PacketWriter packets, DecodeSummary summary)
    {
        while (reader.ReadFrame())
        {
            DecodeResult result = decoder.Decode(reader.Frame);
            packets.Write(reader.FrameIndex, reader.Frame, result);
            summary.AddFrame(reader, result.RecoveredCount, result.StopReason);
            if (decoder.Options.Verify)
                summary.AddContradictions(reader, result.ContradictingSlots);
        }
    }
}
