using System.CommandLine;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Cli;

/// <summary>Options that mean the same in every command that has them.</summary>
internal static class CommonOptions
{
    public static Option<ReportFormat> Format() =>
        new ValueOption<ReportFormat>("--format", "FORMAT", "Print a table, json or csv.", Values.Choice<ReportFormat>, "table");

    /// <summary>An option that takes no value, not even the true or false that the parser would allow.</summary>
    public static Option<bool> Flag(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    /// <summary><c>--threads</c>: a count, or <c>all</c> for one on each core.</summary>
    public static Option<int> Threads(string fallback = "1") => new ValueOption<int>(
        "--threads", "N", "Threads to use, or 'all' for one on each core. Results do not depend on it.", ThreadCount, fallback);

    public static int ThreadCount(string text) =>
        Values.IsAll(text) ? Math.Min(Environment.ProcessorCount, Limits.MaxThreads) : Values.Integer(text, 1, Limits.MaxThreads);

    /// <summary><c>--kernel</c>: null when absent, which the libraries take for the best one.</summary>
    public static Option<Kernel?> Kernel() => new ValueOption<Kernel?>(
        "--kernel", "NAME", "The instruction set for row operations, from those that 'ncsa info' lists. Default: the fastest.",
        Kernels.Kernel.Get);

    public static Option<ulong> Seed() =>
        new ValueOption<ulong>("--seed", "S", "The same seed gives the same frames on any machine.", Values.Unsigned, "1");

    public static Option<DecoderKind> Decoder() => new ValueOption<DecoderKind>(
        "--decoder", "NAME", $"One of {Values.Names<DecoderKind>()}.", DecoderNamed, "batched");

    /// <summary><c>--decoder</c> with a list of names.</summary>
    public static Option<DecoderKind[]> Decoders(string fallback = "batched") => new ValueOption<DecoderKind[]>(
        "--decoder", "NAME,...", $"Any of {Values.Names<DecoderKind>()}.",
        text => Values.List(text, DecoderNamed), fallback);

    public static Option<int?> Iterations() => new ValueOption<int?>(
        "--iterations", "L", "Stop belief propagation after L iterations. Default: no limit.", text => Values.Integer(text, 0));

    /// <summary>An option that names a file, such as <c>--output</c>. Write it with <see cref="OutputFile"/>.</summary>
    public static Option<string?> File(string name, string description) =>
        new ValueOption<string?>(name, "FILE", description, Values.Path);

    /// <summary>Values and <c>first:step:last</c>, such as <c>--load</c>; empty when absent.</summary>
    public static Option<decimal[]?> Sweep(string name, string placeholder, string description, decimal? min = null) =>
        new ValueOption<decimal[]?>(
            name, placeholder, $"{description} One value, a list, or first:step:last.", text => Values.Sweep(text, min: min));

    /// <summary><c>--degrees</c>. Read it with <see cref="GetDegrees"/>.</summary>
    public static Option<DegreeDistribution?> Degrees() => new ValueOption<DegreeDistribution?>(
        "--degrees", "D", "How many copies users send: \"0.5x^2+0.28x^3+0.22x^8\", 2:0.5,3:0.28,8:0.22 or a file.",
        DegreeDistribution.Parse);

    /// <summary>The value of <c>--degrees</c>, with a notice if it was doubtful or had to be normalised.</summary>
    public static DegreeDistribution GetDegrees(this ParseResult arguments, Option<DegreeDistribution?> option, Terminal terminal)
    {
        DegreeDistribution degrees = arguments.GetValue(option) ?? throw new UsageException("Option '--degrees' is required.");
        terminal.Notices(degrees.Notices.Select(notice => $"{option.Name}: {notice}"));
        if (degrees.OriginalSum != 1)
            terminal.Notice($"The probabilities of --degrees sum to {degrees.OriginalSum:G12}, and were normalised.");
        return degrees;
    }

    /// <summary>Whether the user typed the option, rather than leaving it to its default.</summary>
    public static bool Has(this ParseResult arguments, Option option) => arguments.GetResult(option) is { Implicit: false };

    private static DecoderKind DecoderNamed(string text)
    {
        DecoderKind? meant = text.ToUpperInvariant() switch
        {
            "BP" or "BATCH" or "BATCHED-BP" or "NCSA" => DecoderKind.Batched,
            "SIC" or "PEEL" or "IRSA" or "CRDSA" => DecoderKind.Peeling,
            "ML" or "MAP" or "INACTIVE" => DecoderKind.Inactivation,
            "GE" or "GAUSS" or "ELIMINATION" => DecoderKind.Gaussian,
            _ => null,
        };
        return meant is null
            ? Values.Choice<DecoderKind>(text)
            : throw new FormatException(
                $"For '{text}', write {Values.Name(meant)}. The decoders are {Values.Names<DecoderKind>()}.");
    }
}
