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

    private readonly Option<bool> _repair = CommonOptions.Flag(
        "--repair", "Name the equations that contradict the rest, and decode without them. Exit with 2 if that fails.");

    private readonly Option<bool> _stream = CommonOptions.Flag(
        "--stream", "Write each packet as soon as a slot unlocks it. For the batched and inactivation decoders.");

    private readonly Option<int?> _window = new ValueOption<int?>(
        "--window", "W", "Stream on the last W slots only, so that a frame may go on for ever and its ids may come round again.",
        text => Values.Integer(text, 1, Limits.MaxWindow));

    private readonly Option<string?> _lost =
        CommonOptions.File("--lost", "With --window, write a line here for each packet that leaves the window unrecovered.");

    public DecodeCommand()
        : base("decode", "Recover the users' packets from a frame file, as one line of JSON each.")
    {
        Add(_file);
        Option[] options =
        [
            _decoder, _iterations, _verify, _repair, _stream, _window, _lost, _output,
            _maxInactivated, _maxMemory, _threads, _kernel,
        ];
        foreach (Option option in options)
            Add(option);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Decode a file with batched belief propagation", "ncsa decode samples/frame.jsonl"),
        new("Recover all that can be, and check it", "ncsa decode frames.jsonl.gz --decoder inactivation --verify"),
        new("Leave out the equations that the physical layer got wrong", "ncsa decode frames.jsonl --repair"),
        new("Print packets while a simulator is still writing slots to the pipe", "ncsa decode - --stream"),
        new("Follow a receiver that never stops", "ncsa decode - --window 1000 --lost lost.jsonl"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        string path = Values.Path(arguments.GetRequiredValue(_file)), name = path == "-" ? "standard input" : path;
        CheckModes(arguments);
        CheckOutputs(arguments, path);
        WindowOptions? window =
            arguments.GetValue(_window) is int slots ? new() { Window = slots, Kernel = arguments.GetValue(_kernel) } : null;

        using var decoder = new FrameDecoder(ReadOptions(arguments));
        using Stream file = terminal.OpenInput(path);
        OutputFile Open(Option<string?> option) =>
            OutputFile.Open(arguments.GetValue(option), terminal, isLive: window is not null);
        using var packets = new PacketOutput(Open(_output), "packet");
        using PacketOutput? lost = arguments.Has(_lost) ? new(Open(_lost), "loss report") : null;
        if (packets.IsStandardOutput && lost?.IsStandardOutput == true)
            throw new UsageException("Recovered and lost packets cannot both go to standard output.");

        PacketOutput[] outputs = lost is null ? [packets] : [packets, lost];
        using var input = new FrameInput(file, name, keepsSlots: window is null, outputs, terminal);
        using IDecodeRun run = window is not null ? new WindowRun(input, window, packets, lost, terminal)
            : arguments.GetValue(_stream) ? new StreamRun(input, decoder, packets, new(terminal))
            : new FrameRun(input, decoder, packets, new(terminal));
        using var anonymous = new AnonymousRun(input, window?.Window, arguments.GetValue(_kernel), packets, terminal);
        List<IDecodeRun> used = [];
        try
        {
            while (input.ReadHeader())
            {
                IDecodeRun next = input.Reader.Header.IsAnonymous ? anonymous : run;
                if (next == anonymous && NeedsUsers(arguments) is { } flag)
                    throw input.Reader.Refuse($"these slots are anonymous, and {flag} needs to know who sent");
                if (!used.Contains(next))
                    used.Add(next);
                next.DecodeFrame();
            }
        }
        catch (Exception error)
        {
            input.MarkChecked();
            bool isDamaged = error is FrameFileException { IsDamaged: true };
            string doubts = string.Concat(outputs.Select(output => output.Salvage(isDamaged, terminal)));
            if (Explain(error, name, input.Reader.FrameIndex) is { } message)
                throw new UsageException(message + doubts, error);
            throw;
        }

        foreach (PacketOutput output in outputs)
            output.Commit();
        return used.DefaultIfEmpty(run).Max(each => each.Summarise());
    }

    private static string? Explain(Exception error, string file, long frame) => error switch
    {
        FrameFileException => $"{file}, {error.Message.TrimEnd('.')}.",
        FrameTooLargeException => $"{file}, frame {frame}: {error.Message} Raise --max-memory, or use --decoder inactivation.",
        OutOfMemoryException => $"{file}, frame {frame}: there is not enough memory for this frame.",
        _ => null,
    };

    private string? NeedsUsers(ParseResult arguments) => arguments.GetValue(_decoder) is not DecoderKind.Batched and var kind
        ? $"--decoder {Values.Name(kind)}"
        : Array.Find<Option>([_iterations, _verify, _repair, _lost], arguments.Has)?.Name;

    private void CheckModes(ParseResult arguments)
    {
        DecoderKind kind = arguments.GetValue(_decoder);
        bool isWindowed = arguments.Has(_window), isStreamed = isWindowed || arguments.Has(_stream);
        string mode = isWindowed ? _window.Name : _stream.Name;
        Refuse(arguments.Has(_lost) && !isWindowed, "--lost needs --window.");
        Refuse(isWindowed && kind != DecoderKind.Batched, $"--window works with batched, not {Values.Name(kind)}.");
        Refuse(isWindowed && arguments.Has(_verify), "--verify needs whole frames, which --window does not keep.");
        Refuse(
            isStreamed && kind is not (DecoderKind.Batched or DecoderKind.Inactivation),
            $"--stream works with batched and inactivation, not {Values.Name(kind)}.");
        Refuse(isStreamed && arguments.Has(_repair), $"--repair works on whole frames, and cannot go with {mode}.");
        Refuse(
            arguments.Has(_repair) && kind is DecoderKind.Gaussian or DecoderKind.Reference,
            $"--repair works with peeling, batched and inactivation, not {Values.Name(kind)}.");
        Refuse(isStreamed && arguments.Has(_iterations), $"{mode} has no iterations to cap.");
    }

    private void CheckOutputs(ParseResult arguments, string path)
    {
        bool Leads(Option<string?> option, string? other) =>
            other is not null && arguments.GetValue(option) is { } own && OutputFile.SameTarget(other, own);
        Refuse(Leads(_output, path), $"--output would replace the frame file '{path}'.");
        Refuse(Leads(_lost, path), $"--lost would replace the frame file '{path}'.");
        Refuse(Leads(_lost, arguments.GetValue(_output)), "--output and --lost name the same file.");
    }

    private static void Refuse(bool isWrong, string message)
    {
        if (isWrong)
            throw new UsageException(message);
    }

    private DecoderOptions ReadOptions(ParseResult arguments) => new()
    {
        Kind = arguments.GetValue(_decoder),
        MaxIterations = arguments.GetValue(_iterations),
        Repair = arguments.GetValue(_repair),

        // Repair verifies what it keeps. To verify the frame as it came would blame every slot that an error has reached.
        Verify = arguments.GetValue(_verify) && !arguments.GetValue(_repair),
        MaxInactivated = arguments.GetValue(_maxInactivated),
        MaxDenseBytes = arguments.GetValue(_maxMemory),
        Threads = arguments.GetValue(_threads),
        Kernel = arguments.GetValue(_kernel),
    };
}
