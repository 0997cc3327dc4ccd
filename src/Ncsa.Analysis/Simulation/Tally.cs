using System.Text.Json.Serialization;

namespace Ncsa.Analysis;

/// <summary>
/// Sums over some frames of one point. They are all integers, so threads, runs and shards add up to the same in any order.
/// </summary>
/// <param name="Frames">How many frames were run.</param>
/// <param name="UsersSquared">The sum of each frame's users squared.</param>
/// <param name="UsersByDegree">The users of each degree of the distribution.</param>
/// <param name="Losses">What each decoder lost.</param>
internal sealed record Tally(long Frames, UInt128 UsersSquared, long[] UsersByDegree, LossTally[] Losses)
{
    public static Tally Empty(Experiment experiment, int degrees)
    {
        var losses = new LossTally(0, 0, 0, 0, new long[degrees], experiment.Runs is null ? null : DelayTally.Empty);
        return new(0, 0, new long[degrees], [.. experiment.Decoders.Select(_ => losses)]);
    }

    public static Tally operator +(Tally a, Tally b) => new(
        checked(a.Frames + b.Frames), checked(a.UsersSquared + b.UsersSquared), Add(a.UsersByDegree, b.UsersByDegree),
        [.. a.Losses.Zip(b.Losses, (x, y) => x + y)]);

    public static Tally Sum(IEnumerable<Tally> tallies) => tallies.Aggregate((a, b) => a + b);

    public static long[] Add(long[] a, long[] b) => [.. a.Zip(b, (x, y) => checked(x + y))];

    /// <summary>Whether this could be the tally of an experiment with so many degrees.</summary>
    public bool IsPossible(Experiment experiment, int degrees) =>
        Frames >= 0 && UsersByDegree.Length == degrees && Losses.Length == experiment.Decoders.Length && Losses.All(losses =>
            losses is not null && losses.BudgetStops >= 0 && losses.BudgetStops <= losses.FrameErrors
            && losses.FrameErrors <= Frames
            && losses.LostByDegree.Length == degrees
            && losses.LostByDegree.Zip(UsersByDegree).All(counts => counts.First >= 0 && counts.First <= counts.Second)
            && (experiment.Runs is null
                ? losses.Delays is null
                : losses.Delays?.IsPossible(UsersByDegree.Sum() - losses.LostByDegree.Sum()) == true));
}

/// <summary>One decoder's part of a <see cref="Tally"/>.</summary>
/// <param name="FrameErrors">The frames in which a user was lost.</param>
/// <param name="BudgetStops">Those of them in which inactivation ran out of its budget.</param>
/// <param name="LostSquared">The sum of each frame's lost users squared.</param>
/// <param name="LostTimesUsers">The sum of each frame's lost users times its users.</param>
/// <param name="LostByDegree">The lost users of each degree of the distribution.</param>
/// <param name="Delays">The delays of the others, in frame-asynchronous traffic.</param>
internal sealed record LossTally(
    long FrameErrors, long BudgetStops, UInt128 LostSquared, UInt128 LostTimesUsers, long[] LostByDegree,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] DelayTally? Delays = null)
{
    public static LossTally operator +(LossTally a, LossTally b) => checked(new(
        a.FrameErrors + b.FrameErrors, a.BudgetStops + b.BudgetStops, a.LostSquared + b.LostSquared,
        a.LostTimesUsers + b.LostTimesUsers, Tally.Add(a.LostByDegree, b.LostByDegree),
        a.Delays is null ? null : a.Delays + b.Delays!));
}
