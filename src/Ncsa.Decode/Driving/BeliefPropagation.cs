using Ncsa.Decode.Repair;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Driving;

/// <summary>The peeling, batched and inactivation decoders of a whole frame.</summary>
internal sealed class BeliefPropagation(Means means, LaneWidth lanes, bool peels) : IDerivingSolver
{
    private readonly PerRule<IDriver> _drivers = new(means, lanes, peels);

    public Derivation Derivation { get; private set; }

    public void Solve(Decoding decoding)
    {
        IDriver driver = _drivers.For(decoding.Frame.Field);
        driver.Open(decoding);
        decoding.Outcome.Iterations = driver.Exhaust();
        driver.Finish();
        decoding.Outcome.PlanningWork += driver.PlanningWork;
        Derivation = new Derivation(driver.Plan, means.Replayer, means.Inactivator);
    }
}
