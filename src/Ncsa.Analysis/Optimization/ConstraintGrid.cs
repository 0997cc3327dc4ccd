namespace Ncsa.Analysis;

/// <summary>The constraint f(x) ≥ x(1 + ε) at points of (0, η], which crowd towards 0 and 1, where f bends fastest.</summary>
internal sealed class ConstraintGrid
{
    private const double FirstPoint = 1e-6;

    private readonly (double SlotFails, double Goal)[] _points;

    public ConstraintGrid(Func<double, double> slotFails, OptimizerOptions options, int intervals)
    {
        static double Logit(double x) => Math.Log(x / (1 - x));

        double gain = 1 + options.Epsilon, first = Logit(FirstPoint * options.Eta), last = Logit(options.Eta * gain);
        _points = new (double, double)[intervals + 1];
        for (int point = 0; point <= intervals; point++)
        {
            double goal = 1 / (1 + Math.Exp(-double.Lerp(first, last, (double)point / intervals)));
            _points[point] = (slotFails(1 - goal / gain), goal);
        }
    }

    public int Count => _points.Length;

    /// <summary>
    /// By how much f exceeds its goal at a point if every user has this degree, relative to the goal's distance from 0 and 1.
    /// For a mixture it is linear in the fractions of copies, which is what makes the problem a linear program.
    /// </summary>
    public double Slack(int point, int degree) => SlackOf(point, Math.Pow(_points[point].SlotFails, degree - 1));

    public double Slack(int point, DegreePolynomials degrees) =>
        SlackOf(point, degrees.OtherCopiesFail(_points[point].SlotFails));

    public bool IsMetBy(DegreePolynomials degrees) => Enumerable.Range(0, Count).All(point => Slack(point, degrees) >= 0);

    private double SlackOf(int point, double unknown)
    {
        double goal = _points[point].Goal;
        return (1 - goal - unknown) / (goal * (1 - goal));
    }
}
