using System.CommandLine;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli;

/// <summary>
/// The options that describe generated frames: a physical layer, degrees, a seed, and two of users, slots and load.
/// </summary>
/// <param name="sweepsLoad">Whether <c>--load</c> takes <c>first:step:last</c>.</param>
/// <param name="listsUsers">Whether <c>--users</c> takes a list.</param>
/// <param name="takesSpan">Whether <c>--span</c> is there, to ask for frame-asynchronous traffic.</param>
internal sealed class TrafficOptions(bool sweepsLoad = false, bool listsUsers = false, bool takesSpan = false)
{
    private readonly Option<string?> _phy = new ValueOption<string?>(
        "--phy", "P", $"The physical layer: {LayerOptions.Names} or a JSON file.", text => text);

    private readonly Option<DegreeDistribution?> _degrees = CommonOptions.Degrees();
    private readonly FieldOptions _field = new("2, but 256 for mds");
    private readonly Option<ulong> _seed = CommonOptions.Seed();

    private readonly Option<int[]?> _users = new ValueOption<int[]?>(
        "--users", listsUsers ? "K,..." : "K", "The users in a frame. Give two of --users, --slots and --load.",
        text => listsUsers ? Values.List(text, UserCount) : [UserCount(text)]);

    private readonly Option<long?> _slots = new ValueOption<long?>(
        "--slots", "n", takesSpan ? "The slots in a frame, or with --span those in which users arrive." : "The slots in a frame.",
        text => Values.Long(text, 1, takesSpan ? AsynchronousTraffic.MaxSlots : Limits.MaxSlots));

    private readonly Option<decimal[]?> _load = sweepsLoad
        ? CommonOptions.Sweep("--load", "R", "Users per slot.", min: 0)
        : new ValueOption<decimal[]?>("--load", "R", "Users per slot.", text => text.Contains(':', StringComparison.Ordinal)
            ? throw new FormatException("This command takes one load, not a sweep.")
            : [Values.Between(text, 0, decimal.MaxValue)]);

    private readonly Option<bool> _poisson = CommonOptions.Flag("--poisson", "Draw a Poisson number of users, with mean K.");

    private readonly Option<int?> _span = new ValueOption<int?>(
        "--span", "N", "Drop frames: users arrive in every slot, and each sends within the N slots from its arrival on.",
        text => Values.Integer(text, 1, AsynchronousTraffic.MaxSpan));

    private readonly Option<FirstCopy> _firstCopy = new ValueOption<FirstCopy>(
        "--first-copy", "WHEN", "With --span, send the first copy at random, or now: in the slot of arrival.",
        Values.Choice<FirstCopy>, "random");

    public LayerOptions Layers { get; } = new();

    private Option[] All =>
    [
        _phy, _degrees, _users, _slots, _load, _poisson, .. takesSpan ? [_span, _firstCopy] : Array.Empty<Option>(),
        .. Layers.All, _field.Order, _field.Polynomial, _seed,
    ];

    public void AddTo(Command command)
    {
        foreach (Option option in All)
            command.Add(option);
    }

    /// <summary>The name of the first of these options that the user typed, or null if there is none.</summary>
    public string? FirstGiven(ParseResult arguments) => Array.Find(All, arguments.Has)?.Name;

    public ulong GetSeed(ParseResult arguments) => arguments.GetValue(_seed);

    /// <summary>Whether to call <see cref="GetAsynchronous"/> in place of <see cref="Get"/>.</summary>
    public bool HasSpan(ParseResult arguments) => arguments.Has(_span);

    /// <summary>The traffic for each user count and load, in the order given. There is always at least one.</summary>
    /// <param name="arguments">The command line.</param>
    /// <param name="terminal">For notices.</param>
    /// <param name="sweptSlots">Several values that stand in for <c>--slots</c>.</param>
    public Traffic[] Get(ParseResult arguments, Terminal terminal, long[]? sweptSlots = null)
    {
        long[]? sizes = sweptSlots ?? GetSlots(arguments);
        if (arguments.Has(_firstCopy))
            throw new UsageException("--first-copy is for frame-asynchronous traffic, and needs --span.");
        if (sizes?.Max() > Limits.MaxSlots)
            throw new UsageException($"--slots: a frame can have at most {Limits.MaxSlots}. With --span, a run can have more.");
        var (layer, degrees) = GetModel(arguments, terminal);
        Arrivals arrivals = arguments.GetValue(_poisson) ? Arrivals.Poisson : Arrivals.Fixed;

        T? Given<T>(Option<T?> option) => arguments.Has(option) ? arguments.GetValue(option) : default;
        return (Given(_users), sizes?.Select(slots => (int)slots), Given(_load)) switch
        {
            ({ } counts, { } frames, null) =>
                [.. frames.SelectMany(_ => counts, (slots, users) => new Traffic(layer, degrees, users, slots, arrivals))],
            (null, { } frames, { } loads) => [.. frames.SelectMany(slots =>
                loads.Select(load => Traffic.FromSlots(layer, degrees, slots, (double)load, arrivals)))],
            ({ } counts, null, { } loads) => [.. counts.SelectMany(users =>
                loads.Select(load => Traffic.FromUsers(layer, degrees, users, (double)load, arrivals)))],
            _ => throw new UsageException("Give exactly two of --users, --slots and --load."),
        };
    }

    /// <summary>The frame-asynchronous traffic for each load, in the order given. There is always at least one.</summary>
    /// <inheritdoc cref="Get"/>
    public AsynchronousTraffic[] GetAsynchronous(ParseResult arguments, Terminal terminal, long[]? sweptSlots = null)
    {
        if (arguments.Has(_users) || !arguments.Has(_load) || (sweptSlots ?? GetSlots(arguments)) is not { } lengths)
            throw new UsageException("With --span, give --load and --slots, and no --users: they arrive at random.");
        var (layer, degrees) = GetModel(arguments, terminal);
        return [.. lengths.SelectMany(_ => arguments.GetValue(_load)!, (slots, load) => new AsynchronousTraffic(
            layer, degrees, (double)load, slots, arguments.GetValue(_span)!.Value, arguments.GetValue(_firstCopy)))];
    }

    /// <summary>Refuses to write a result over the file of the physical layer or the degrees, or over another result.</summary>
    public void CheckOutputs(ParseResult arguments, params Option<string?>[] outputs)
    {
        var paths = outputs.Select(option => (option.Name, Path: arguments.GetValue(option))).ToList();
        foreach (Option input in new Option[] { _phy, _degrees })
        {
            if (arguments.GetResult(input)?.Tokens is [{ Value: var path }] && File.Exists(path))
                paths.Add((input.Name, path));
        }

        for (int i = 0; i < paths.Count; i++)
        {
            foreach (var earlier in paths.Take(i))
            {
                if (earlier.Path is { } first && paths[i].Path is { } second && OutputFile.SameTarget(first, second))
                    throw new UsageException($"{earlier.Name} and {paths[i].Name} name the same file, '{first}'.");
            }
        }
    }

    private static int UserCount(string text) => Values.Integer(text, 1, Limits.MaxUsers);

    private long[]? GetSlots(ParseResult arguments) => arguments.GetValue(_slots) is long slots ? [slots] : null;

    private (PhysicalLayer Layer, DegreeDistribution Degrees) GetModel(ParseResult arguments, Terminal terminal)
    {
        string name = arguments.GetValue(_phy) ?? throw new UsageException("Option '--phy' is required, such as --phy pnc:10.");
        return (Layers.ReadLayer(name, _field.Get(arguments), arguments, terminal), arguments.GetDegrees(_degrees, terminal));
    }
}
