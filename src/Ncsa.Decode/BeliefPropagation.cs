using System.Runtime.CompilerServices;

namespace Ncsa.Decode;

/// <summary>The peeling, batched and inactivation decoders: plan, then replay. The streaming decoder drives the same parts.</summary>
internal sealed class BeliefPropagation : ISolver
{
    private readonly DecoderOptions _options;
    private readonly WorkerTeam _team;
    private Planner? _binaryPlanner;
    private Planner? _fieldPlanner;
    private Inactivator? _inactivator;

    public BeliefPropagation(DecoderOptions options)
    {
        _options = options;
        _team = new WorkerTeam(options.Threads);
        Replayer = new Replayer(_team);
    }

    public Replayer Replayer { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Decoding decoding)
    {
        Planner planner = Open(decoding);
        int maxIterations = _options.MaxIterations ?? int.MaxValue, replayed = 0;
        for (int first = 0; decoding.Iterations < maxIterations && planner.Claim() > 0; first = planner.Plan.Count)
        {
            if (planner.Plan.Count - first >= 1024)
            {
                Replayer.Run(planner, decoding, replayed, first);
                Replayer.RunIteration(planner, decoding, first, replayed = planner.Plan.Count);
            }

            if (++decoding.Iterations < maxIterations)
                planner.Propagate(first);
        }

        Replayer.Run(planner, decoding, replayed, planner.Plan.Count);
        if (_options.Kind == DecoderKind.Inactivation)
            Inactivate(planner, decoding, distrusted: []);
    }

    /// <summary>Starts the planner for the frame's field on the frame.</summary>
    public Planner Open(Decoding decoding)
    {
        bool isBinary = decoding.Frame.Field.Order == 2;
        ref Planner? planner = ref isBinary ? ref _binaryPlanner : ref _fieldPlanner;
        planner ??= Planner.Create(isBinary, _options.Kind == DecoderKind.Peeling, _team);
        planner.Open(decoding);
        return planner;
    }

    /// <summary>Finishes a stalled frame, and returns the users that it inactivated.</summary>
    public ReadOnlySpan<int> Inactivate(Planner planner, Decoding decoding, ReadOnlySpan<int> distrusted)
    {
        _inactivator ??= new Inactivator(_options.MaxInactivated, _options.MaxDenseBytes);
        _inactivator.Finish(planner, Replayer, decoding, distrusted);
        return _inactivator.Inactive;
    }

    public void Dispose()
    {
        _team.Dispose();
        Replayer.Dispose();
        _binaryPlanner?.Dispose();
        _fieldPlanner?.Dispose();
        _inactivator?.Dispose();
    }
}
