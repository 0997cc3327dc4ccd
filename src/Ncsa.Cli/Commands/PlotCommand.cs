using System.CommandLine;
using Ncsa.Analysis;

namespace Ncsa.Cli.Commands;

internal sealed class PlotCommand : ToolCommand
{
    private const int MostCurves = 24;

    private readonly Argument<string[]> _files = new("FILE...")
    {
        Description = "The --output file of each run of 'ncsa simulate'.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly PlotOptions _plot = new("the figure here", "--output");

    private readonly Option<PlotVariable?> _variable = new ValueOption<PlotVariable?>(
        "--x", "NAME", $"What to draw against: {Values.Names<PlotVariable>()}. Default: the one with the most values.",
        text => Values.Choice<PlotVariable>(text));

    private readonly Option<PlotQuantity> _quantity = new ValueOption<PlotQuantity>(
        "--y", "NAME", $"What to draw: {Dashed.Names<PlotQuantity>()}.", Dashed.Choice<PlotQuantity>, "loss");

    private readonly Option<bool> _predict =
        CommonOptions.Flag("--predict", "Add each run's predicted error floor, and its limit in endless frames.");

    public PlotCommand()
        : base("plot", "Draw several saved simulations in one figure.")
    {
        _plot.Path.Required = true;
        Add(_files);
        Option[] options = [_variable, _quantity, _predict, .. _plot.All];
        foreach (Option option in options)
            Add(option);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Compare the loss of two schemes", "ncsa plot crdsa.json irsa.json --label CRDSA --label IRSA --output loss.svg"),
        new("For a journal", "ncsa plot capture.json cf.json --x snr --y throughput --size column --output throughput.pdf"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        string[] paths = arguments.GetRequiredValue(_files);
        if (Array.Find(paths, path => OutputFile.SameTarget(path, arguments.GetRequiredValue(_plot.Path)!)) is { } replaced)
            throw new UsageException($"--output would replace the results in '{replaced}'.");

        PlotQuantity quantity = arguments.GetValue(_quantity);
        if (!RunTheory.Predicts(quantity) && arguments.GetValue(_predict))
            throw new UsageException("--predict is for loss and throughput: the analysis predicts nothing else.");

        using PlotFile plot = _plot.Open(arguments, terminal)!;
        SimulationResult[] results = [.. paths.Select(path => Read(path, terminal))];
        PlotVariable variable = arguments.GetValue(_variable) ?? RunCurve.VariableOf(results);
        RunCurve[] curves =
            Label([.. results.Zip(paths, (result, path) => RunCurve.Of(result, variable, path).ToArray())], plot.Look.Labels);
        if (quantity == PlotQuantity.Delay)
            curves = WithDelays(curves, terminal);
        if (curves.Length > MostCurves)
            throw new UsageException($"These files have {curves.Length} curves, and a figure can tell {MostCurves} apart.");

        plot.Look = plot.Look with { Labels = [] };
        plot.Save(RunFigure.Of(curves, quantity, arguments.GetValue(_predict), terminal));
        return ExitCode.Success;
    }

    private SimulationResult Read(string path, Terminal terminal)
    {
        SimulationResult result = Checkpoint.Read(Values.Path(path), Name, terminal);
        if (result.Shard.Count > 1)
            terminal.Notice($"'{path}' is shard {result.Shard} alone. 'ncsa merge --output' puts all shards together.");
        else if (!result.IsComplete)
            terminal.Notice($"The run in '{path}' is unfinished: these are its results so far.");
        return result;
    }

    private static RunCurve[] Label(RunCurve[][] files, string[] labels)
    {
        RunCurve[] curves = [.. files.SelectMany(file => file)];
        if (labels is [])
            return curves;
        if (labels.Length == curves.Length)
            return [.. curves.Zip(labels, (curve, label) => curve with { Label = label })];
        if (labels.Length == files.Length)
            return [.. files.Zip(labels).SelectMany(file => file.First, (file, curve) => curve with { Label = file.Second })];

        string orEachCurve = curves.Length == files.Length ? "" : $" or for each curve ({curves.Length})";
        throw new UsageException(
            $"Give --label once for each file ({files.Length}){orEachCurve}, not {Wording.Count(labels.Length, "time")}.");
    }

    private static RunCurve[] WithDelays(RunCurve[] curves, Terminal terminal)
    {
        const string Why = "only runs of 'simulate --span' record delays.";
        if (curves.All(curve => curve.Result.Span is null))
            throw new UsageException($"There is no delay to draw: {Why}");
        foreach (RunCurve curve in curves.Where(curve => curve.Result.Span is null).DistinctBy(curve => curve.Source))
            terminal.Notice($"'{curve.Source}' is left out: {Why}");
        return Array.FindAll(curves, curve => curve.Result.Span is not null);
    }
}
