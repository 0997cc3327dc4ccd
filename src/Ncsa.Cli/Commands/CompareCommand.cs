using System.CommandLine;
using Ncsa.Cli.Comparing;
using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Cli.Commands;

internal sealed class CompareCommand : ToolCommand
{
    private readonly Argument<string?> _file = new("FILE")
    {
        Description = "A frame file, or - for standard input. Without one, a frame is generated from --phy and the rest.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly TrafficOptions _traffic = new(listsUsers: true);

    private readonly Option<int> _packetBytes = new ValueOption<int>(
        "--packet-bytes", "T", "The length of generated packets.", text => Values.Integer(text, 0, Limits.MaxPacketBytes), "64");

    private readonly Option<decimal> _timeLimit = new ValueOption<decimal>(
        "--time-limit", "SECONDS", "Skip gaussian and reference where one run is estimated to take longer.",
        text => Values.Positive(text), "5");

    private readonly Option<int?> _repeats = new ValueOption<int?>(
        "--repeats", "N", "Time just N runs, which is quicker but leaves the code cold. Default: as many as it takes.",
        text => Values.Integer(text, 1, 1_000_000));

    private readonly Option<DecoderKind[]> _decoders = CommonOptions.Decoders("peeling,batched,inactivation,gaussian,reference");
    private readonly Option<int?> _iterations = CommonOptions.Iterations();
    private readonly Option<int> _maxInactivated = BudgetOptions.MaxInactivated();
    private readonly Option<long> _maxMemory = BudgetOptions.MaxMemory();
    private readonly Option<int> _threads = CommonOptions.Threads();
    private readonly Option<Kernel?> _kernel = CommonOptions.Kernel();
    private readonly Option<ReportFormat> _format = CommonOptions.Format();
    private readonly PlotOptions _plot = new("time against the users of --users");

    public CompareCommand()
        : base("compare", "Run all decoders on the same frame: users recovered, time and row operations.")
    {
        Add(_file);
        _traffic.AddTo(this);
        Option[] options =
        [
            _packetBytes, _decoders, _iterations, _timeLimit, _repeats, _maxInactivated, _maxMemory,
            _threads, _kernel, _format, .. _plot.All,
        ];
        foreach (Option option in options)
            Add(option);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Compare the decoders on a file", "ncsa compare samples/frame.jsonl"),
        new("See inactivation pass the threshold of BP", "ncsa compare --phy xor --degrees x^3 --users 10000 --load 0.88"),
        new("Draw time against users", "ncsa compare --phy xor --degrees x^3 --load 0.7 --users 300,3000,30000 --plot time.png"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        string? path = arguments.GetValue(_file);
        string? generating = _traffic.FirstGiven(arguments)
            ?? Array.Find<Option>([_packetBytes, .. _plot.All], arguments.Has)?.Name;
        if (path is null && generating is null)
            throw new UsageException("Name a frame file, or describe traffic to generate. See 'ncsa compare --help'.");
        if (path is not null && generating is not null)
            throw new UsageException($"{generating} is for generated frames, and cannot go with the frame file '{path}'.");
        if (path is not null)
            return Print([CompareFile(Values.Path(path), arguments, terminal)], arguments, terminal);

        Traffic[] traffic = _traffic.Get(arguments, terminal);
        _traffic.CheckOutputs(arguments, _plot.Path);
        CheckMemory(traffic, arguments);
        using PlotFile? plot = _plot.Open(arguments, terminal);
        Comparison[] comparisons = [.. traffic.Select(each => CompareGenerated(each, arguments, terminal))];

        // The table comes first, so that a plot that cannot be saved loses no measurement.
        int exitCode = Print(comparisons, arguments, terminal);
        plot?.Save(ScalingFigure.Of(comparisons, Title(traffic, arguments.GetValue(_packetBytes))));
        return exitCode;
    }

    private static string Title(Traffic[] traffic, int packetBytes)
    {
        Traffic first = traffic[0];
        string size = traffic.All(each => each.Load == first.Load) ? $"load {first.Load:G4}" : $"{first.Slots} slots";
        return Wording.List(
            Wording.Layer(first.PhysicalLayer.Name), $"{first.PhysicalLayer.Field}", Wording.Degrees(first.Degrees),
            size, $"{packetBytes}-byte packets");
    }

    private static Report Describe(Comparison comparison, Score score)
    {
        object? IfRun(object value) => score.Skipped is null ? value : null;
        return new Report()
            .Add("users", "Users", comparison.Users, "N0")
            .Add("frames", comparison.Frames == 1 ? null : "Frames", comparison.Frames, "N0")
            .Add("decoder", "Decoder", score.Decoder)
            .Add("recovered", "Recovered", IfRun(score.Recovered), "N0")
            .Add("seconds", "Seconds", IfRun(score.Seconds), "F7")
            .Add("rowOperations", "Row operations", IfRun(score.RowOperations), "N0")
            .Add("iterations", "Iterations", IfRun(score.Iterations), "N0")
            .Add("inactivated", "Inactivated", IfRun(score.Inactivated), "N0")
            .Add("skipped", null, score.Skipped is not null)
            .Add("note", "Note", score.Note);
    }

    private void CheckMemory(Traffic[] traffic, ParseResult arguments)
    {
        // The other two are skipped long before a frame fills memory.
        int decoders = arguments.GetRequiredValue(_decoders)
            .Count(kind => kind is not (DecoderKind.Gaussian or DecoderKind.Reference));
        foreach (Traffic each in traffic)
            TrafficMemory.CheckFrame(each, arguments.GetValue(_packetBytes), decoders);
    }

    private Comparison CompareFile(string path, ParseResult arguments, Terminal terminal)
    {
        string name = path == "-" ? "standard input" : path;
        using var reader = new FrameReader(terminal.OpenInput(path)) { OnNotice = text => terminal.Notice($"{name}, {text}") };
        using Comparison comparison = Start(arguments);
        using var empty = new Frame(GaloisField.Binary, packetBytes: 0);
        try
        {
            // Until a payload bears it out, packetBytes is only a number in a header, yet a decoder reserves it for each user.
            while (reader.ReadFrame())
                comparison.Add(reader.Frame.EquationCount > 0 ? reader.Frame : empty, reader.UserCount);
            return comparison;
        }
        catch (FrameFileException error)
        {
            throw new UsageException($"{name}, {error.Message.TrimEnd('.')}.", error);
        }
    }

    private Comparison CompareGenerated(Traffic traffic, ParseResult arguments, Terminal terminal)
    {
        if (terminal.ErrorIsInteractive)
            terminal.Say($"Timing {traffic.Users:N0} users...");
        var generator = new FrameGenerator(traffic, _traffic.GetSeed(arguments));
        using Frame frame = generator.Generate(index: 0, arguments.GetValue(_packetBytes));
        using Comparison comparison = Start(arguments);
        comparison.Add(frame, frame.UserCount, (user, packet) => generator.GetPacket(index: 0, user, packet));
        return comparison;
    }

    private Comparison Start(ParseResult arguments)
    {
        Contestant Enter(DecoderKind kind)
        {
            var options = new DecoderOptions
            {
                Kind = kind,
                MaxIterations = kind is DecoderKind.Inactivation or DecoderKind.Gaussian ? null : arguments.GetValue(_iterations),
                MaxInactivated = arguments.GetValue(_maxInactivated),
                MaxDenseBytes = arguments.GetValue(_maxMemory),
                Threads = arguments.GetValue(_threads),
                Kernel = arguments.GetValue(_kernel),
            };
            return new(options, (double)arguments.GetValue(_timeLimit), arguments.GetValue(_repeats));
        }

        return new([.. arguments.GetRequiredValue(_decoders).Select(Enter)]);
    }

    private int Print(Comparison[] comparisons, ParseResult arguments, Terminal terminal)
    {
        Comparison? disputed = Array.Find(comparisons, comparison => comparison.Disputes > 0);
        var rows = from comparison in comparisons from score in comparison.Scores select Describe(comparison, score);
        new Report()
            .AddTable("results", rows, row => row)
            .Add("kernel", "Kernel", (arguments.GetValue(_kernel) ?? Kernel.Best).Name)
            .Add("threads", "Threads", arguments.GetValue(_threads))
            .Add("packetsAgree", "Packets agree", disputed is null)
            .Print(terminal, arguments.GetValue(_format));
        if (disputed is null)
            return ExitCode.Success;

        terminal.Say($"ncsa: error: {disputed.FirstDispute} Users in dispute: {disputed.Disputes:N0}. "
            + "'ncsa decode --verify' names the slots whose equations contradict each other.");
        return ExitCode.Contradiction;
    }
}
