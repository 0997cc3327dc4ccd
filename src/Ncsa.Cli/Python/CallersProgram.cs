using System.Globalization;
using Ncsa.Analysis;

namespace Ncsa.Cli.Python;

/// <summary>
/// A linear program that the caller solves. It is asked "solve", the objective, and after each semicolon a row and its bound.
/// It answers "solved" and the fractions, or else why it failed.
/// </summary>
internal sealed class CallersProgram(Caller caller, double[] objective) : LinearProgram
{
    private readonly List<string> _parts = [Spell(objective)];

    public override void Require(double[] row, double least) => _parts.Add(Spell([.. row, least]));

    public override double[]? Solve(out string status)
    {
        status = caller.Ask($"solve {string.Join(';', _parts)}");
        return status.Split(' ') is ["solved", .. var fractions]
            ? [.. fractions.Select(fraction => double.Parse(fraction, CultureInfo.InvariantCulture))]
            : null;
    }

    public override void Dispose()
    {
    }

    private static string Spell(double[] numbers) =>
        string.Join(' ', numbers.Select(number => number.ToString(CultureInfo.InvariantCulture)));
}
