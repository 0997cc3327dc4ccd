using System.CommandLine;
using Ncsa.Analysis;

namespace Ncsa.Cli;

/// <summary>The three limits of a simulation, and the defaults that make every run end.</summary>
internal sealed class StopOptions
{
    private const long DefaultErrors = 100;

    // The default frame limits, as users for each load: seconds of work with no limit given, and minutes with an error count.
    private const long QuickUsers = 20_000_000, PatientUsers = 2_000_000_000;
    private const long FewestFrames = 10, MostQuickFrames = 1_000_000, MostPatientFrames = 100_000_000;

    private readonly Option<long?> _frames = new ValueOption<long?>(
        "--max-frames", "F", "Stop each load after F frames. Alone, it runs exactly F.",
        text => Values.Long(text, 1, SimulationPlan.FrameLimit));

    private readonly Option<long?> _errors = new ValueOption<long?>(
        "--max-errors", "E",
        $"Stop each load once every decoder has failed in E frames. With no limit given: {DefaultErrors}, or 20 million users.",
        text => Values.Long(text, 1, SimulationPlan.FrameLimit));

    private readonly Option<decimal?> _seconds =
        new ValueOption<decimal?>("--max-seconds", "T", "Stop this run after T seconds.", text => Values.Positive(text));

    public Option[] All => [_frames, _errors, _seconds];

    public double GetSeconds(ParseResult arguments) => (double?)arguments.GetValue(_seconds) ?? double.PositiveInfinity;

    public long? GetErrors(ParseResult arguments) => All.Any(arguments.Has) ? arguments.GetValue(_errors) : DefaultErrors;

    public long GetFrames(ParseResult arguments, int users) => arguments.GetValue(_frames) ?? (
        arguments.Has(_seconds) ? SimulationPlan.FrameLimit
        : arguments.Has(_errors) ? Math.Clamp(PatientUsers / users, FewestFrames, MostPatientFrames)
        : Math.Clamp(QuickUsers / users, FewestFrames, MostQuickFrames));
}
