using System.CommandLine;
using System.Globalization;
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

    /// <summary>The task's place among the evenly spaced ids of its array, or the whole run outside an array.</summary>
    public static Shard FromSlurm(Func<string, string?> environment, Terminal terminal)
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
        if ((Read("MAX") ?? last) != last || id < first || id > last || (id - first) % step != 0)
            throw new UsageException($"Task {id} is not one of {count} evenly spaced Slurm array tasks. Give --shard I/N.");

        var shard = new Shard((id - first) / step, count);
        terminal.Say($"Task {id} of a Slurm job array: running shard {shard}.");
        return shard;
    }
}
