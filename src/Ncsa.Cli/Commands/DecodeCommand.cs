using System.CommandLine;
using Ncsa.Cli.Decoding;
using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Cli.Commands;

internal sealed class DecodeCommand : ToolCommand
{
    private readonly Argument<string> _file =
        new("FILE") { Description = "A frame file, plain or gzipped, or - for standard input." };
    private readonly Option<DecoderKind> _decoder = CommonOptions.Decoder();
    private readonly Option<int?> _iterations = CommonOptions.Iterations();
    private readonly Option<string?> _output = CommonOptions.File("--output", "Write the packets here, not to standard output.");
    private readonly Option<int> _maxInactivated = BudgetOptions.MaxInactivated();
    private readonly Option<long> _maxMemory = BudgetOptions.MaxMemory();
    private readonly Option<int> _threads = CommonOptions.Threads();
    private readonly Option<Kernel?> _kernel = CommonOptions.Kernel();

    private readonly Option<bool> _verify = CommonOptions.Flag(
        "--verify", "Check the equations against the recovered packets. Name the slots that contradict them, and exit with 2.");

    private readonly Option<bool> _stream = CommonOptions.Flag(
        "--stream", "Write each packet as soon as a slot unlocks it. For the batched and inactivation decoders.");

    public DecodeCommand()
        : base("decode", "Recover the users' packets from a frame file, as one line of JSON each.")
    {
        Add(_file);
        Option[] options = [_decoder, _iterations, _verify, _stream, _output, _maxInactivated, _maxMemory, _threads, _kernel];
        foreach (Option option in options)
            Add(option);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Decode a file with batched belief propagation", "ncsa decode samples/frame.jsonl"),
        new("Recover all that can be, and check it", "ncsa decode frames.jsonl.gz --decoder inactivation --verify"),
        new("Print packets while a simulator is still writing slots to the pipe", "ncsa decode - --stream"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        string path = Values.Path(arguments.GetRequiredValue(_file));
        string? outputPath = arguments.GetValue(_output);
        if (outputPath is not null && OutputFile.SameTarget(path, outputPath))
            throw new UsageException($"--output would replace the frame file '{path}'.");

        DecoderOptions options = ReadOptions(arguments);
        using var decoder = new FrameDecoder(options);
        string name = path == "-" ? "standard input" : path;
        using Stream file = terminal.OpenInput(path);
        using var packets = new PacketOutput(OutputFile.Open(outputPath, terminal), "packet");
        using var input = new FrameInput(file, name, keepsSlots: true, [packets], terminal);
        var summary = new DecodeSummary(terminal);
        var run = new DecodeRun(input, decoder, packets, summary);
        try
        {
            if (arguments.GetValue(_stream))
                run.SlotBySlot();
            else
                run.FrameByFrame();
        }
        catch (Exception error)
        {
            input.MarkChecked();
            string doubt = packets.Salvage(error is FrameFileException { IsDamaged: true }, terminal);
            if (Explain(error, name, input.Reader.FrameIndex) is { } message)
                throw new UsageException(message + doubt, error);
            throw;
        }

        packets.Commit();
        summary.Print(options);
        return summary.Contradictions > 0 ? ExitCode.Contradiction : ExitCode.Success;
    }

    private static string? Explain(Exception error, string file, long frame) => error switch
    {
        FrameFileException => $"{file}, {error.Message.TrimEnd('.')}.",
        FrameTooLargeException => $"{file}, frame {frame}: {error.Message} Raise --max-memory, or use --decoder inactivation.",
        OutOfMemoryException => $"{file}, frame {frame}: there is not enough memory for this frame.",
        _ => null,
    };

    private DecoderOptions ReadOptions(ParseResult arguments)
    {
        var options = new DecoderOptions
        {
            Kind = arguments.GetValue(_decoder),
            MaxIterations = arguments.GetValue(_iterations),
            Verify = arguments.GetValue(_verify),
            MaxInactivated = arguments.GetValue(_maxInactivated),
            MaxDenseBytes = arguments.GetValue(_maxMemory),
            Threads = arguments.GetValue(_threads),
            Kernel = arguments.GetValue(_kernel),
        };
        if (!arguments.GetValue(_stream))
            return options;

        if (options.Kind is not (DecoderKind.Batched or DecoderKind.Inactivation))
            throw new UsageException($"--stream works with batched and inactivation, not {Values.Name(options.Kind)}.");
        return options.MaxIterations is null ? options : throw new UsageException("--stream has no iterations to cap.");
    }
}
