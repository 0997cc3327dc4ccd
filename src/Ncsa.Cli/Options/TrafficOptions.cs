using System.CommandLine;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli;

/// <summary>
/// The options that describe generated frames: a physical layer, degrees, a seed, and two of users, slots and load.
/// </summary>
/// <param name="sweepsLoad">Whether <c>--load</c> takes <c>first:step:last</c>.</param>
/// <param name="listsUsers">Whether <c>--users</c> takes a list.</param>
internal sealed class TrafficOptions(bool sweepsLoad = false, bool listsUsers = false)
{
    private readonly Option<string?> _phy = new ValueOption<string?>(
        "--phy", "P", "The physical layer: pnc:N, xor[:N], mud:N, mds:B[:N], random:B[:N], or a JSON file.", text => text);

    private readonly Option<DegreeDistribution?> _degrees = CommonOptions.Degrees();
    private readonly FieldOptions _field = new("2, but 256 for mds");
    private readonly Option<ulong> _seed = CommonOptions.Seed();

    private readonly Option<int[]?> _users = new ValueOption<int[]?>(
        "--users", listsUsers ? "K,..." : "K", "The users in a frame. Give two of --users, --slots and --load.",
        text => listsUsers ? Values.List(text, UserCount) : [UserCount(text)]);

    private readonly Option<int?> _slots =
        new ValueOption<int?>("--slots", "n", "The slots in a frame.", text => Values.Integer(text, 1, Limits.MaxSlots));

    private readonly Option<decimal[]?> _load = sweepsLoad
        ? CommonOptions.Sweep("--load", "R", "Users per slot.")
        : new ValueOption<decimal[]?>("--load", "R", "Users per slot.", text => text.Contains(':', StringComparison.Ordinal)
            ? throw new FormatException("This command takes one load, not a sweep.")
            : [Values.Positive(text)]);

    private readonly Option<bool> _poisson = CommonOptions.Flag("--poisson", "Draw a Poisson number of users, with mean K.");

    private Option[] All => [_phy, _degrees, _users, _slots, _load, _poisson, _field.Order, _field.Polynomial, _seed];

    public void AddTo(Command command)
    {
        foreach (Option option in All)
            command.Add(option);
    }

    /// <summary>The name of the first of these options that the user typed, or null if there is none.</summary>
    public string? FirstGiven(ParseResult arguments) => Array.Find(All, arguments.Has)?.Name;

    public ulong GetSeed(ParseResult arguments) => arguments.GetValue(_seed);

    /// <summary>The traffic for each user count and load, in the order given. There is always at least one.</summary>
    public Traffic[] Get(ParseResult arguments, Terminal terminal)
    {
        string name = arguments.GetValue(_phy) ?? throw new UsageException("Option '--phy' is required, such as --phy pnc:10.");
        var layer = PhysicalLayer.Parse(name, _field.Get(arguments));
        DegreeDistribution degrees = arguments.GetDegrees(_degrees, terminal);
        Arrivals arrivals = arguments.GetValue(_poisson) ? Arrivals.Poisson : Arrivals.Fixed;

        T? Given<T>(Option<T?> option) => arguments.Has(option) ? arguments.GetValue(option) : default;
        return (Given(_users), Given(_slots), Given(_load)) switch
        {
            ({ } counts, int slots, null) => [.. counts.Select(users => new Traffic(layer, degrees, users, slots, arrivals))],
            (null, int slots, { } loads) =>
                [.. loads.Select(load => Traffic.FromSlots(layer, degrees, slots, (double)load, arrivals))],
            ({ } counts, null, { } loads) => [.. counts.SelectMany(users =>
                loads.Select(load => Traffic.FromUsers(layer, degrees, users, (double)load, arrivals)))],
            _ => throw new UsageException("Give exactly two of --users, --slots and --load."),
        };
    }

    /// <summary>Refuses to write a result over the file that the physical layer was read from, or over another result.</summary>
    public void CheckOutputs(ParseResult arguments, params Option<string?>[] outputs)
    {
        var paths = outputs.Select(option => (option.Name, Path: arguments.GetValue(option))).ToList();
        if (File.Exists(arguments.GetValue(_phy)))
            paths.Add((_phy.Name, arguments.GetValue(_phy)));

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
}
