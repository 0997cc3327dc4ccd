using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// The paper's linear program, in ω_i = iΛ_i/Λ′(1), the fraction of copies sent by users of degree i: maximise Σ ω_i/i.
/// Few points of the grid bind, so it starts with a sample of them and adds those that a solution violates.
/// </summary>
internal static class DegreeProgram
{
    private const int FirstPoints = 32;

    // Less than this is the solver's rounding, not a degree in use.
    private const double LeastFraction = 1e-13;

    /// <summary>The best distribution that keeps about <paramref name="margin"/> of slack.</summary>
    /// <exception cref="NotSupportedException">The solver failed.</exception>
    public static DegreeDistribution Solve(ConstraintGrid grid, int maxDegree, double margin) =>
        Solve(grid, maxDegree, margin, LinearProgram.Solvers);

    /// <summary>The same, with these <paramref name="solvers"/> tried in turn.</summary>
    public static DegreeDistribution Solve(ConstraintGrid grid, int maxDegree, double margin, LinearSolver[] solvers)
    {
        // At the very edge of feasibility not even the largest degree has the margin, and then it is the answer.
        if (Enumerable.Range(0, grid.Count).Any(point => grid.Slack(point, maxDegree) <= margin))
            return DegreeDistribution.Regular(maxDegree);

        // Otherwise the largest degree is a solution, so every status but optimal is the solver's failure, even "infeasible".
        string status = "";
        foreach (LinearSolver solver in solvers)
        {
            if (TrySolve(grid, maxDegree, margin, solver, out status) is { } degrees)
                return degrees;
        }

        throw new NotSupportedException($"The linear program has a solution, but the solver failed with the status {status}. "
            + "Lower η or the largest degree.");
    }

    private static DegreeDistribution? TrySolve(
        ConstraintGrid grid, int maxDegree, double margin, LinearSolver solver, out string status)
    {
        int[] allowed = [.. Enumerable.Range(1, maxDegree)];
        using LinearProgram program = solver([.. allowed.Select(degree => 1.0 / degree)]);
        HashSet<int> added = [];
        int[] points = [.. Enumerable.Range(0, FirstPoints + 1).Select(index => index * (grid.Count - 1) / FirstPoints)];
        while (true)
        {
            foreach (int point in points)
            {
                added.Add(point);
                program.Require([.. allowed.Select(degree => grid.Slack(point, degree))], margin);
            }

            if (program.Solve(out status) is not { } fractions)
                return null;

            var degrees = DegreeDistribution.FromWeights(fractions
                .Select((fraction, index) => (Degree: index + 1, Fraction: fraction))
                .Where(term => term.Fraction > LeastFraction)
                .ToDictionary(term => term.Degree, term => term.Fraction / term.Degree));
            points = [.. DeepestViolations(grid, new(degrees), 0.9 * margin).Except(added)];
            if (points.Length == 0)
                return degrees;
        }
    }

    private static IEnumerable<int> DeepestViolations(ConstraintGrid grid, DegreePolynomials degrees, double margin)
    {
        double[] slack = [.. Enumerable.Range(0, grid.Count).Select(point => grid.Slack(point, degrees))];
        return Enumerable.Range(0, slack.Length).Where(point => slack[point] < margin
            && slack[point] <= slack[Math.Max(point - 1, 0)] && slack[point] <= slack[Math.Min(point + 1, slack.Length - 1)]);
    }
}
