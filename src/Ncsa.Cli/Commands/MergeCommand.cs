using System.CommandLine;
using Ncsa.Analysis;

namespace Ncsa.Cli.Commands;

internal sealed class MergeCommand : ToolCommand
{
    private readonly Argument<string[]> _files = new("FILE...")
    {
        Description = "The --output files of 'ncsa simulate', in any order: shards, seeds, or runs of other points and limits.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<bool> _partial = CommonOptions.Flag("--partial", "Accept missing and unfinished shards.");

    private readonly Option<string?> _output =
        CommonOptions.File("--output", "Keep the merged results in this file, for 'ncsa plot' or to be refined.");

    private readonly PlotOptions _plot = new("loss against load, or against what is swept");
    private readonly Option<ReportFormat> _format = CommonOptions.Format();

    public MergeCommand()
        : base("merge", "Put shards, seeds and refinements of a simulation together.")
    {
        Add(_files);
        Add(_partial);
        Add(_output);
        Array.ForEach(_plot.All, Add);
        Add(_format);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("The result of the whole run", "ncsa merge shard-*.json --plot loss.svg"),
        new("One curve from a coarse run and a fine one", "ncsa merge coarse.json fine.json --output curve.json"),
        new("A look at a run that is still going", "ncsa merge shard-*.json --partial"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        if (arguments.GetValue(_files) is not [_, ..] paths)
            throw new UsageException("Name the files to merge. See 'ncsa merge --help'.");
        string? output = arguments.GetValue(_output);
        if (arguments.GetValue(_plot.Path) is { } plotPath
            && paths.Append(output).Any(path => path is not null && OutputFile.SameTarget(path, plotPath)))
        {
            throw new UsageException($"--plot would replace the results in '{plotPath}'.");
        }

        SimulationResult merged =
            Merge([.. paths.Select(path => (path, Checkpoint.Read(path, Name, terminal)))], arguments.GetValue(_partial));
        if (!merged.IsComplete)
            terminal.Notice("Shards are missing or unfinished: these are the results so far.");

        using PlotFile? plot = _plot.Open(arguments, terminal);
        if (output is not null)
            Save(merged, output, terminal);
        plot?.Save(RunFigure.OfLoss(merged, terminal));
        SimulationReport.Print(merged, terminal, arguments.GetValue(_format));
        return ExitCode.Success;
    }

    // A shard is never replaced, since its task goes on from it.
    private static void Save(SimulationResult merged, string path, Terminal terminal)
    {
        if (new FileInfo(path) is { Exists: true, Length: > 0 }
            && !(Checkpoint.TryRead(path, terminal) is { Shard.Count: 1 } earlier && merged.Covers(earlier)))
        {
            throw new UsageException($"'{path}' is a shard, or holds what the merged results do not. Give another --output.");
        }

        using var file = OutputFile.Open(path, terminal);
        if (file.IsStandardOutput)
            throw new UsageException("--output needs a file. To print JSON, use --format json.");
        merged.Write(file);
        file.Commit();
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
