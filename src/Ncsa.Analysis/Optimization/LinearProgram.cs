using System.Diagnostics.CodeAnalysis;

namespace Ncsa.Analysis;

/// <summary>Starts a program that maximises the product of its unknowns with <paramref name="objective"/>.</summary>
internal delegate LinearProgram LinearSolver(double[] objective);

/// <summary>A linear program over fractions that add up to 1. It can be solved again with more rows.</summary>
internal abstract class LinearProgram : IDisposable
{
    /// <summary>The solvers, to be tried in turn. A program that is built without OR-Tools brings its own.</summary>
    public static LinearSolver[] Solvers { get; set; } = HasOrTools ? GlopProgram.Ways : [];

    [FeatureSwitchDefinition("Ncsa.OrTools")]
    private static bool HasOrTools => !AppContext.TryGetSwitch("Ncsa.OrTools", out bool isOn) || isOn;

    /// <summary>Asks that the product of the fractions with a row be at least so much.</summary>
    public abstract void Require(double[] row, double least);

    /// <summary>The best fractions, or null with the solver's word for why there are none.</summary>
    public abstract double[]? Solve(out string status);

    public abstract void Dispose();
}
