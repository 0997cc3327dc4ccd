using System.CommandLine;
using Ncsa.Analysis;

namespace Ncsa.Cli.Commands;

internal sealed class MergeCommand : ToolCommand
{
    private readonly Argument<string[]> _files = new("FILE...")
    {
        Description = "The --output file of each shard of 'ncsa simulate', in any order.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<bool> _partial = CommonOptions.Flag("--partial", "Accept missing and unfinished shards.");
    private readonly PlotOptions _plot = new("loss against load");
    private readonly Option<ReportFormat> _format = CommonOptions.Format();

    public MergeCommand()
        : base("merge", "Put the shards of a simulation together.")
    {
        Add(_files);
        Add(_partial);
        Array.ForEach(_plot.All, Add);
        Add(_format);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("The result of the whole run", "ncsa merge shard-*.json --plot loss.svg"),
        new("A look at a run that is still going", "ncsa merge shard-*.json --partial"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        if (arguments.GetValue(_files) is not [_, ..] paths)
            throw new UsageException("Name the files to merge. See 'ncsa merge --help'.");
        if (arguments.GetValue(_plot.Path) is { } plotPath && paths.Any(path => OutputFile.SameTarget(path, plotPath)))
            throw new UsageException($"--plot would replace the shard '{plotPath}'.");

        SimulationResult merged =
            Merge([.. paths.Select(path => (path, Checkpoint.Read(path, terminal)))], arguments.GetValue(_partial));
        if (!merged.IsComplete)
            terminal.Notice("Shards are missing or unfinished: these are the results so far.");

        using PlotFile? plot = _plot.Open(arguments, terminal);
        plot?.Save(LossFigure.Of(merged, terminal));
        SimulationReport.Print(merged, terminal, arguments.GetValue(_format));
        return ExitCode.Success;
    }

    // A fault that even a partial merge refuses comes first, so --partial is suggested only where it would help.
    private static SimulationResult Merge((string, SimulationResult)[] shards, bool partial)
    {
        SimulationResult merged = SimulationResult.Merge(shards, allowPartial: true);
        try
        {
            return partial ? merged : SimulationResult.Merge(shards);
        }
        catch (ArgumentException incomplete)
        {
            throw new UsageException($"{incomplete.Message} --partial merges what there is.", incomplete);
        }
    }
}
