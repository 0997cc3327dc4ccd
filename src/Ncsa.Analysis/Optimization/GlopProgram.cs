using Google.OrTools.LinearSolver;

namespace Ncsa.Analysis;

/// <summary>A <see cref="LinearProgram"/> in GLOP, the simplex solver of OR-Tools.</summary>
internal sealed class GlopProgram : LinearProgram
{
    // Without presolve, the dual simplex resumes from its last basis when rows are added. The solver's own test of precision
    // is absolute, and rejects good answers for rows near x = 0 and 1; the optimiser validates every answer instead.
    private const string Quick = "use_preprocessing:false use_dual_simplex:true change_status_to_imprecise:false";
    private const string Careful = "use_preprocessing:true use_dual_simplex:false change_status_to_imprecise:false";

    private readonly Solver _solver = Solver.CreateSolver("GLOP");
    private readonly Variable[] _fractions;

    private GlopProgram(double[] objective, string settings)
    {
        _solver.SetSolverSpecificParametersAsString(settings);
        _fractions = _solver.MakeNumVarArray(objective.Length, 0, double.PositiveInfinity);
        Constraint whole = _solver.MakeConstraint(1, 1);
        Objective goal = _solver.Objective();
        goal.SetMaximization();
        foreach (var (fraction, gain) in _fractions.Zip(objective))
        {
            whole.SetCoefficient(fraction, 1);
            goal.SetCoefficient(fraction, gain);
        }
    }

    public static LinearSolver[] Ways => [With(Quick), With(Careful)];

    public static LinearSolver With(string settings) => objective => new GlopProgram(objective, settings);

    public override void Require(double[] row, double least)
    {
        Constraint constraint = _solver.MakeConstraint(least, double.PositiveInfinity);
        foreach (var (fraction, coefficient) in _fractions.Zip(row))
            constraint.SetCoefficient(fraction, coefficient);
    }

    public override double[]? Solve(out string status)
    {
        Solver.ResultStatus result = _solver.Solve();
        status = result.ToString();
        return result == Solver.ResultStatus.OPTIMAL ? [.. _fractions.Select(fraction => fraction.SolutionValue())] : null;
    }

    public override void Dispose() => _solver.Dispose();
}
