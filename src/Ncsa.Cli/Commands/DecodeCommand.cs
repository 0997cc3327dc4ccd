using System.CommandLine;
using Ncsa.Cli.Decoding;
using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;
using static Ncsa.Cli.Decoding.FrameInput;

namespace Ncsa.Cli.Commands;

internal sealed class DecodeCommand : ToolCommand
{
    private readonly Argument<string> _file =
        new("FILE") { Description = "A frame file, or with --payloads a matrix; plain or gzipped, or - for standard input." };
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

    private readonly Option<CheckName?> _check = new ValueOption<CheckName?>(
        "--check", "NAME", "Use no packet unless it passes this check: crc32, of zlib in its last four bytes, or tag.",
        text => Values.Choice<CheckName>(text));

    private readonly Option<string?> _payloads = CommonOptions.File(
        "--payloads", "FILE is an alist or Matrix Market file of equations × users, and this has a payload for each row.");

    private readonly FieldOptions _field = new("2. For --payloads only");

    public DecodeCommand()
        : base("decode", "Recover the users' packets from a frame file, as one line of JSON each.")
    {
        Add(_file);
        Option[] options =
        [
            _decoder, _iterations, _check, _verify, _repair, _stream, _window, _lost, _output,
            _payloads, _field.Order, _field.Polynomial, _maxInactivated, _maxMemory, _threads, _kernel,
        ];
        foreach (Option option in options)
            Add(option);
    }

    private enum CheckName
    {
        Crc32,
        Tag,
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Decode a file with batched belief propagation", "ncsa decode samples/frame.jsonl"),
        new("Recover all that can be, and check it", "ncsa decode frames.jsonl.gz --decoder inactivation --verify"),
        new("Leave out the equations that the physical layer got wrong", "ncsa decode frames.jsonl --repair"),
        new("Print packets while a simulator is still writing slots to the pipe", "ncsa decode - --stream"),
        new("Follow a receiver that never stops", "ncsa decode - --window 1000 --lost lost.jsonl"),
        new("Solve a sparse system", "ncsa decode code.alist --payloads sums.txt --decoder inactivation"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        string path = Values.Path(arguments.GetRequiredValue(_file)), name = MatrixInput.NameOf(path);
        CheckModes(arguments);
        CheckOutputs(arguments, path);
        DecoderOptions options = ReadOptions(arguments);
        int? window = arguments.GetValue(_window);
        bool isLive = window is not null || arguments.Has(_stream);

        using Stream file = arguments.GetValue(_payloads) is { } payloads
            ? MatrixInput.Open(path, payloads, _field.Get(arguments) ?? GaloisField.Binary, terminal)
            : terminal.OpenInput(path);
        OutputFile Open(Option<string?> option) => OutputFile.Open(arguments.GetValue(option), terminal, isLive);
        using var packets = new PacketOutput(Open(_output), "packet");
        using PacketOutput? lost = arguments.Has(_lost) ? new(Open(_lost), "loss report") : null;
        if (packets.File.IsStandardOutput && lost?.File.IsStandardOutput == true)
            throw new UsageException("Recovered and lost packets cannot both go to standard output.");

        using Interruption? interruption = isLive ? new() : null;
        interruption?.EndWithin(TimeSpan.FromSeconds(5));
        Keeps keeps = window is not null ? Keeps.Nothing : isLive && !options.Verify ? Keeps.UserCount : Keeps.Slots;
        using var input = new FrameInput(
            file, name, keeps, lost is null ? [packets] : [packets, lost], terminal, interruption?.Token ?? default)
        {
            IsMatrix = arguments.Has(_payloads),
        };

        var summary = new DecodeSummary(options, terminal);
        using IDecodeRun told = window is int slots ? new WindowRun(input, slots, options, packets, lost, summary, terminal)
            : isLive ? new StreamRun(input, options, packets, summary)
            : new FrameRun(input, options, packets, summary);
        using var anonymous = new AnonymousRun(input, window, options.Kernel, packets, terminal);
        try
        {
            List<IDecodeRun> used = DecodeFrames(arguments, input, told, anonymous);
            input.Commit();
            return used.Max(run => run.Summarise());
        }
        catch (OperationCanceledException stop) when (interruption is not null)
        {
            terminal.Say($"Interrupted. What was decoded has been written.{input.Salvage(stop)}");
            return interruption.ExitCode;
        }
        catch (Exception error)
        {
            string doubts = input.Salvage(error);
            if (Explain(error, name, input.Reader.FrameIndex) is { } message)
                throw new UsageException(message + doubts, error);
            throw;
        }
    }

    private static string? Explain(Exception error, string file, long frame) => error switch
    {
        FrameFileException => $"{file}, {error.Message.TrimEnd('.')}.",
        FrameTooLargeException => $"{file}, frame {frame}: {error.Message} Raise --max-memory, or use --decoder inactivation.",
        OutOfMemoryException => $"{file}, frame {frame}: there is not enough memory for this frame.",
        _ => null,
    };

    /// <summary>Gives each frame to the run for its kind, and returns the runs that had one.</summary>
    private List<IDecodeRun> DecodeFrames(ParseResult arguments, FrameInput input, IDecodeRun told, IDecodeRun anonymous)
    {
        List<IDecodeRun> used = [];
        int least = arguments.GetValue(_check) switch { null => 0, CheckName.Tag => Tag.Bytes + 1, _ => sizeof(uint) + 1 };
        while (input.ReadHeader())
        {
            FrameHeader header = input.Reader.Header;
            if (header.IsAnonymous && NeedsUsers(arguments) is { } flag)
                throw input.Reader.Refuse($"these slots are anonymous, and {flag} needs to know who sent");
            if (header.PacketBytes < least)
                throw input.Reader.Refuse($"--check needs packets of at least {least} bytes, not {header.PacketBytes}");

            IDecodeRun run = header.IsAnonymous ? anonymous : told;
            if (!used.Contains(run))
                used.Add(run);
            try
            {
                run.DecodeFrame();
            }
            catch (InvalidSlotException refusal)
            {
                throw input.Reader.Refuse(refusal.Reason);
            }
        }

        return used;
    }

    private string? NeedsUsers(ParseResult arguments) =>
        arguments.GetValue(_decoder) is not DecoderKind.Batched and var kind ? $"--decoder {Values.Name(kind)}"
        : arguments.GetValue(_check) == CheckName.Crc32 ? "--check crc32"
        : Array.Find<Option>([_iterations, _verify, _repair, _lost], arguments.Has)?.Name;

    private void CheckModes(ParseResult arguments)
    {
        DecoderKind kind = arguments.GetValue(_decoder);
        bool isWindowed = arguments.Has(_window), isStreamed = isWindowed || arguments.Has(_stream);
        string mode = isWindowed ? _window.Name : _stream.Name;
        Refuse(arguments.Has(_lost) && !isWindowed, "--lost needs --window.");
        Refuse(isWindowed && kind != DecoderKind.Batched, $"--window works with batched, not {Values.Name(kind)}.");
        Refuse(
            isStreamed && kind is not (DecoderKind.Batched or DecoderKind.Inactivation),
            $"--stream works with batched and inactivation, not {Values.Name(kind)}.");
        Refuse(isStreamed && arguments.Has(_repair), $"--repair works on whole frames, and cannot go with {mode}.");
        Refuse(
            arguments.Has(_repair) && kind is DecoderKind.Gaussian or DecoderKind.Reference,
            $"--repair works with peeling, batched and inactivation, not {Values.Name(kind)}.");
        Refuse(isStreamed && arguments.Has(_iterations), $"{mode} has no iterations to cap.");
        Refuse(
            arguments.Has(_check) && arguments.Has(_iterations),
            "--check takes no --iterations, since a packet that fails is tried again.");
        Refuse(
            !arguments.Has(_payloads) && (arguments.Has(_field.Order) || arguments.Has(_field.Polynomial)),
            "--field and --polynomial go with --payloads. A frame file names its own field.");
    }

    private void CheckOutputs(ParseResult arguments, string path)
    {
        bool Leads(Option<string?> option, string? other) =>
            other is not null && arguments.GetValue(option) is { } own && OutputFile.SameTarget(other, own);
        Refuse(Leads(_output, path), $"--output would replace the frame file '{path}'.");
        Refuse(Leads(_lost, path), $"--lost would replace the frame file '{path}'.");
        string? payloads = arguments.GetValue(_payloads);
        Refuse(Leads(_output, payloads) || Leads(_lost, payloads), $"An output would replace the payloads '{payloads}'.");
        Refuse(path == "-" && payloads == "-", "The matrix and its payloads cannot both come from standard input.");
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
        PacketCheck = arguments.GetValue(_check) switch
        {
            CheckName.Crc32 => PacketChecks.Crc32,
            CheckName.Tag => PacketChecks.Tag,
            _ => null,
        },

        // Repair verifies what it keeps. To verify the frame as it came would blame every slot that an error has reached.
        Verify = arguments.GetValue(_verify) && !arguments.GetValue(_repair),
        MaxInactivated = arguments.GetValue(_maxInactivated),
        MaxDenseBytes = arguments.GetValue(_maxMemory),
        Threads = arguments.GetValue(_threads),
        Kernel = arguments.GetValue(_kernel),
    };
}
