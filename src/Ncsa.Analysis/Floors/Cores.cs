using MathNet.Numerics;

namespace Ncsa.Analysis;

/// <summary>
/// Enumerates the small cores: connected sets of users and slots in which every user has two or more copies and every slot two or
/// more users. They depend on no layer and no distribution, and are counted by the profiles of their users and of their slots.
/// </summary>
internal sealed class Cores
{
    /// <summary>The most copies in a core, which allows ten users of degree 2, or six of degree 3.</summary>
    public const int MostCopies = 2 * Profile.LargestPart;

    private static readonly Lazy<Cores> Enumerated = new(() => new());

    private Cores()
    {
        // By their number of copies: how many there are on labelled users and slots, over the orders of both.
        Dictionary<(Profile Users, Profile Slots), double>[] counts = [.. Enumerable.Range(0, MostCopies + 1).Select(_ =>
            new Dictionary<(Profile, Profile), double>())];
        AddUsers(default, copies: 0, Profile.LargestPart, new() { [default] = 1 }, counts);

        var cores = Connected(counts).SelectMany(each => each).ToArray();
        Profile[] slotProfiles = [.. cores.Select(core => core.Key.Slots).Distinct()];
        var places = slotProfiles.Index().ToDictionary(each => each.Item, each => each.Index);
        SlotProfiles = [.. slotProfiles.Select(profile => profile.Parts.ToArray())];
        Families = [.. cores.GroupBy(core => core.Key.Users).Select(family =>
            new Family([.. family.Key.Parts], [.. family.Select(core => (places[core.Key.Slots], core.Value))]))];
    }

    public static Cores All => Enumerated.Value;

    /// <summary>For each way in which a core can fill its slots, the number of users in each of them.</summary>
    public int[][] SlotProfiles { get; }

    public Family[] Families { get; }

    /// <summary>Adds users in order of falling degree, keeping count of the ways to reach each profile of slots.</summary>
    private static void AddUsers(
        Profile users, int copies, int degree, Dictionary<Profile, double> ways, Dictionary<(Profile, Profile), double>[] counts)
    {
        foreach (var (slots, count) in ways.Where(each => copies > 0 && each.Key[1] == 0))
            counts[copies][(users, slots)] = count;

        for (degree = Math.Min(degree, MostCopies - copies); degree >= 2; degree--)
        {
            Dictionary<Profile, double> next = [];
            int spare = MostCopies - copies - degree;

            // The new user joins some of the slots of each occupancy, from the fullest down, and opens new ones with the rest.
            void Place(Profile before, Profile after, int occupancy, int left, double count)
            {
                if (occupancy == 0 || left == 0)
                {
                    // A slot with one user needs a later copy to become part of a core.
                    if ((after = after.Add(1, left))[1] <= spare)
                        next[after] = next.GetValueOrDefault(after) + count / SpecialFunctions.Factorial(left);
                    return;
                }

                for (int taken = 0; taken <= Math.Min(left, before[occupancy]); taken++)
                {
                    Place(before, after.Add(occupancy, -taken).Add(occupancy + 1, taken), occupancy - 1, left - taken, count);
                    count *= (double)(before[occupancy] - taken) / (taken + 1);
                }
            }

            foreach (var (slots, count) in ways)
                Place(slots, slots, Profile.LargestPart - 1, degree, count / (users[degree] + 1));
            AddUsers(users.Add(degree, 1), copies + degree, degree, next, counts);
        }
    }

    /// <summary>Takes away the unions of separate cores, by taking the logarithm of the generating function.</summary>
    private static Dictionary<(Profile Users, Profile Slots), double>[] Connected(
        Dictionary<(Profile Users, Profile Slots), double>[] counts)
    {
        var connected = new Dictionary<(Profile Users, Profile Slots), double>[counts.Length];
        for (int copies = 0; copies <= MostCopies; copies++)
        {
            Dictionary<(Profile, Profile), double> left = new(counts[copies]);
            for (int first = 0; first < copies; first++)
            {
                foreach (var (core, count) in connected[first])
                {
                    foreach (var (rest, restCount) in counts[copies - first])
                        left[(core.Users + rest.Users, core.Slots + rest.Slots)] -= count * restCount * first / copies;
                }
            }

            // What rounding leaves of a profile that no connected core has.
            connected[copies] = left.Where(each => each.Value > 1e-9 * counts[copies][each.Key]).ToDictionary();
        }

        return connected;
    }

    /// <summary>The cores whose users have the same numbers of copies.</summary>
    /// <param name="Copies">The number for each user.</param>
    /// <param name="Members">
    /// A place in <see cref="SlotProfiles"/>, and the number of such cores on s given users and m given slots, over s!·m!.
    /// </param>
    internal sealed record Family(int[] Copies, (int Slots, double Count)[] Members);
}
