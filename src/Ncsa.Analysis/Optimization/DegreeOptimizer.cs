using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>Finds the degree distribution that lets batched belief propagation carry the most users a slot.</summary>
public sealed class DegreeOptimizer
{
    private const int SolvingIntervals = 4096, CheckingIntervals = 5 * SolvingIntervals;
    private const int FirstSamples = 48, RivalsKept = 4;
    private const int FewestDecimals = 4, MostDecimals = 14;

    // The slack asked of the solver, which must cover what lies between grid points and the rounding of the answer.
    private static readonly double[] Margins = [1e-5, 1e-4, 1e-3];

    private readonly SlotResponse _slots;
    private readonly OptimizerOptions _options;

    /// <summary>Prepares to optimise for one physical layer.</summary>
    /// <exception cref="ArgumentOutOfRangeException">An option is out of range. The message says which.</exception>
    public DegreeOptimizer(SlotResponse slots, OptimizerOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(slots);
        (_slots, _options) = (slots, options ??= new());
        Check.Eta(options.Eta, nameof(options));
        Check.Require(options.Epsilon >= 0, "ε must not be negative.", nameof(options));
        Check.Require(
            options.Eta * (1 + options.Epsilon) <= 1 - 1e-10,
            "η(1 + ε) must be below 1, since f(η) cannot exceed 1. Lower η or ε.",
            nameof(options));
        Check.MaxDegree(options.MaxDegree, nameof(options));
        Check.MeanDegree(options.MeanDegree, nameof(options));
        Check.Require(options.Threads >= 1, "At least one thread is needed.", nameof(options));
    }

    /// <summary>Solves the linear program for one mean slot degree, and checks the answer on a grid five times finer.</summary>
    /// <exception cref="NotSupportedException">
    /// The solver failed, no answer passed the check, or λ needs slots too wide to analyse.
    /// </exception>
    public DegreeDesign Optimize(double lambda) => Design(lambda, slotFails => SolveAndCheck(slotFails, lambda));

    /// <summary>Solves for each of several mean slot degrees, and returns the designs in the same order.</summary>
    public IReadOnlyList<DegreeDesign> Optimize(IReadOnlyList<double> lambdas)
    {
        ArgumentNullException.ThrowIfNull(lambdas);
        foreach (double lambda in lambdas)
            Check.Lambda(lambda, nameof(lambdas));
        return InParallel(lambdas.Count, index => Optimize(lambdas[index]));
    }

    /// <summary>The largest λ for which any distribution meets the constraints, or 0 if there is none.</summary>
    public double LargestFeasibleLambda() => LambdaSearch.Largest(_slots, lambda =>
        _options.MeanDegree < _options.MaxDegree ? Draft(lambda).IsFeasible : IsFeasible(_slots.FailureAt(lambda)));

    /// <summary>The design with the highest rate over all λ, which is found to four digits. Null if no λ is feasible.</summary>
    public DegreeDesign? FindBest()
    {
        double largest = LargestFeasibleLambda();
        if (largest == 0)
            return null;

        // The rate has several local peaks, so sample it evenly and then look ever closer around the highest few.
        decimal unit = (decimal)Math.Pow(10, Math.Floor(Math.Log10(largest)) - 3);
        int last = (int)(largest / (double)unit), stride = last / FirstSamples;
        SortedList<int, DegreeDesign> drafts = [];
        IEnumerable<int> samples = Enumerable.Range(0, FirstSamples).Select(index => last - index * stride);
        while (true)
        {
            int[] fresh = [.. samples.Where(units => units >= 1 && units <= last).Except(drafts.Keys)];
            foreach (var (units, draft) in fresh.Zip(InParallel(fresh.Length, index => Draft((double)(fresh[index] * unit)))))
                drafts[units] = draft;

            // A draft at the limit of the mean degree may pass it once it is rounded.
            if (stride == 1)
            {
                return drafts.Values.Where(draft => draft.IsFeasible).OrderByDescending(draft => draft.Rate)
                    .Select(draft => Optimize(draft.Lambda)).FirstOrDefault(design => design.IsFeasible);
            }

            int[] rivals = [.. Peaks(drafts).OrderByDescending(units => drafts[units].Rate).Take(RivalsKept)];
            stride = (stride + 1) / 2;
            samples = rivals.SelectMany(units => new[] { units - stride, units + stride });
        }
    }

    private static IEnumerable<int> Peaks(SortedList<int, DegreeDesign> drafts)
    {
        double Rate(int index) => drafts.Values.ElementAtOrDefault(index)?.Rate ?? 0;
        return drafts.Keys.Where((_, index) => Rate(index) >= Math.Max(Rate(index - 1), Rate(index + 1)));
    }

    /// <summary>The same distribution in so many decimal places, with a sum of exactly 1.</summary>
    private static DegreeDistribution Round(DegreeDistribution degrees, int decimals)
    {
        var rounded = degrees.Degrees.ToDictionary(degree => degree, degree => Math.Round((decimal)degrees[degree], decimals));
        rounded[degrees.Degrees.MaxBy(degree => degrees[degree])] += 1 - rounded.Values.Sum();
        return DegreeDistribution.FromWeights(rounded.ToDictionary(term => term.Key, term => (double)term.Value));
    }

    /// <summary>A design that is neither rounded nor checked, which is enough to compare values of λ.</summary>
    private DegreeDesign Draft(double lambda) => Design(lambda, slotFails =>
        DegreeProgram.Solve(new(slotFails, _options, SolvingIntervals), _options.MaxDegree, Margins[0]));

    private DegreeDesign Design(double lambda, Func<Func<double, double>, DegreeDistribution> solve)
    {
        double bound = _slots.Bound(lambda);
        Func<double, double> slotFails = _slots.FailureAt(lambda);

        // At one λ, the highest rate is the lowest mean degree. So a limit on the mean rules out the answer, or changes nothing.
        if (!IsFeasible(slotFails) || solve(slotFails) is var degrees && IsTooCostly(degrees))
            return new(lambda, bound, null, null);

        return new(lambda, bound, degrees, 1 - new DegreePolynomials(degrees).AllCopiesFail(slotFails(1 - _options.Eta)));
    }

    private bool IsTooCostly(DegreeDistribution degrees) => degrees.Mean > _options.MeanDegree;

    // More copies never lower f at a given λ, so the largest degree alone decides, with no solver's tolerance involved.
    private bool IsFeasible(Func<double, double> slotFails)
    {
        double Step(double unknown) =>
            (_options.Epsilon + Math.Pow(slotFails(unknown), _options.MaxDegree - 1)) / (1 + _options.Epsilon);
        return FixedPoint.First(Step, floor: 1 - _options.Eta) == 0;
    }

    private DegreeDistribution SolveAndCheck(Func<double, double> slotFails, double lambda)
    {
        var solving = new ConstraintGrid(slotFails, _options, SolvingIntervals);
        var checking = new ConstraintGrid(slotFails, _options, CheckingIntervals);
        foreach (double margin in Margins)
        {
            DegreeDistribution exact = DegreeProgram.Solve(solving, _options.MaxDegree, margin);
            for (int decimals = FewestDecimals; decimals <= MostDecimals; decimals++)
            {
                DegreeDistribution rounded = Round(exact, decimals);
                if (rounded.Mean <= exact.Mean * (1 + margin) && IsTooCostly(rounded) == IsTooCostly(exact)
                    && checking.IsMetBy(new(rounded)))
                {
                    return rounded;
                }
            }
        }

        throw new NotSupportedException(FormattableString.Invariant(
            $"At λ = {lambda} the solver found no distribution that passes the check. Lower η or the largest degree."));
    }

    private DegreeDesign[] InParallel(int count, Func<int, DegreeDesign> design) =>
        Parallelism.Map(count, _options.Threads, design);
}
