using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using Ncsa.Analysis;

namespace Ncsa.Cli;

/// <summary><c>--shard</c>, and what stands in for it under a Slurm job array.</summary>
internal static class ShardOption
{
    public static Option<Shard?> Create() => new ValueOption<Shard?>(
        "--shard", "I/N", "Run share I of N, counted from 0. Default: the task's place in a Slurm job array, or else 0/1.",
        text => text.Split('/') is [var index, var count]
            ? new Shard(Values.Integer(index, 0), Values.Integer(count, 1))
            : throw new FormatException($"'{text}' is not of the form I/N, such as 0/4."));

    /// <summary>
    /// The shard of a task in an array, or the whole run outside one. An array that runs a few failed tasks again does not tell
    /// how many there were, so the files that they left come first.
    /// </summary>
    /// <param name="environment">Reads a variable.</param>
    /// <param name="output">The file to resume from, if any.</param>
    /// <param name="terminal">Is told of the choice.</param>
    public static Shard FromSlurm(Func<string, string?> environment, string? output, Terminal terminal)
    {
        int? Read(string name) => environment($"SLURM_ARRAY_TASK_{name}") switch
        {
            null or "" => null,
            var text when int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) => value,
            var text => throw new UsageException($"SLURM_ARRAY_TASK_{name} is '{text}', not a number. Give --shard I/N."),
        };

        if (Read("ID") is not int id)
            return Shard.Whole;

        int first = Read("MIN") ?? 0, step = Math.Max(Read("STEP") ?? 1, 1);
        int count = Read("COUNT") ?? (Read("MAX") - first) / step + 1
            ?? throw new UsageException("SLURM_ARRAY_TASK_ID is set, but SLURM_ARRAY_TASK_COUNT is not. Give --shard I/N.");

        // For an array that is written as a list, such as 0,2,4, Slurm gives a step of 1 whatever the spacing.
        if (count > 1 && Read("MAX") - first is int range and > 0)
            step = Math.Max(range / (count - 1), 1);
        long last = first + (count - 1L) * step;
        bool isEven = (Read("MAX") ?? last) == last;
        Shard? InArray(int task) => isEven && task >= first && task <= last && (task - first) % step == 0
            ? new((task - first) / step, count)
            : null;

        Shard shard = SavedShards(output, id, terminal) switch
        {
            var saved when saved.All(each => InArray(each.Task) == each.Shard) => InArray(id) ?? throw new UsageException(
                $"Task {id} is not one of {count} evenly spaced Slurm array tasks. Give --shard I/N."),
            var saved => Extrapolate(saved, id),
        };
        terminal.Say($"Task {id} of a Slurm job array: running shard {shard}.");
        return shard;
    }

    /// <summary>The shard in the task's own file, or else those in two files that are named like it for other tasks.</summary>
    private static (int Task, Shard Shard)[] SavedShards(string? output, int id, Terminal terminal)
    {
        if (output is null)
            return [];

        // Without the id in its name, the file may be one that all tasks were given by mistake.
        var file = new FileInfo(output);
        Match number = Regex.Match(file.Name, $"(?<![0-9])0*{id}(?![0-9])", RegexOptions.RightToLeft);
        if (Checkpoint.TryRead(output, terminal) is { Shard: var own })
            return number.Success || own.Index == id ? [(id, own)] : [];
        if (!number.Success || file.Directory is not { Exists: true } directory)
            return [];

        string before = Regex.Escape(file.Name[..number.Index]);
        string after = Regex.Escape(file.Name[(number.Index + number.Length)..]);
        var saved =
            from other in directory.EnumerateFiles()
            let name = Regex.Match(other.Name, $"^{before}([0-9]{{1,9}}){after}$")
            where name.Success
            let shard = Checkpoint.TryRead(other.FullName, terminal)?.Shard
            where shard?.Count > 1
            select (Task: Values.Integer(name.Groups[1].Value, 0), Shard: shard);
        return [.. saved.Take(2)];
    }

    private static Shard Extrapolate((int Task, Shard Shard)[] saved, int id)
    {
        var ((task, shard), (otherTask, other)) = (saved[0], saved[^1]);
        double step = other == shard ? 1 : (double)(otherTask - task) / (other.Index - shard.Index);
        double index = shard.Index + ((id - task) / step);
        return other.Count == shard.Count && double.IsInteger(index) && index >= 0 && index < shard.Count
            ? new((int)index, shard.Count)
            : throw new UsageException($"Task {task} has saved shard {shard} here, and task {id} has no place in that run. "
                + "Give --shard I/N, or an --output in another directory.");
    }
}
