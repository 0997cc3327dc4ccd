using System.Runtime.CompilerServices;

namespace Ncsa.Decode;

/// <summary>
/// The peeling, batched and inactivation decoders: plan, then replay. The streaming decoder drives the same parts.
/// </summary>
internal sealed class BeliefPropagation : ISolver
{
    private readonly DecoderOptions _options;
    private readonly WorkerTeam _team;
    private readonly Planner?[] _planners = new Planner?[Planner.Families];
    private Inactivator? _inactivator;

    public BeliefPropagation(DecoderOptions options)
    {
        _options = options;
        _team = new WorkerTeam(options.Threads, options.Eagerness);
        Replayer = new Replayer(_team);
    }

    public Replayer Replayer { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Decoding decoding)
    {
        Planner planner = Open(decoding);
        decoding.Iterations = planner.Exhaust(_options.MaxIterations ?? int.MaxValue);
        Replayer.Run(planner, decoding, 0);
        if (_options.Kind == DecoderKind.Inactivation)
            Inactivate(planner, decoding, distrusted: []);
    }

    /// <summary>Starts the planner for the frame's field on the frame.</summary>
    public Planner Open(Decoding decoding)
    {
        int family = Planner.FamilyOf(decoding.Frame.Field);
        Planner planner = _planners[family] ??= Planner.Create(family, _options.Kind == DecoderKind.Peeling, _team);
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
        foreach (Planner? planner in _planners)
            planner?.Dispose();
        _inactivator?.Dispose();
    }
}
