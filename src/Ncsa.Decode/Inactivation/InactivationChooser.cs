using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Inactivation;

/// <summary>Picks the user to inactivate when belief propagation has stalled.</summary>
/// <remarks>
/// A combination with two unknown users links them: either gives the other. Inactivating anyone in a connected group of links
/// therefore gives the whole group, and the largest group is the best buy. Groups only merge until they become known, so
/// union-find tracks them in linear time. Without links, a combination of three users is next best, since it becomes a link.
/// </remarks>
internal sealed unsafe class InactivationChooser : IDisposable
{
    public const int Nobody = -1;

    // Any group this large sets off an avalanche, so larger ones are not told apart.
    private const int TopPriority = 1023;

    // A user's parent plus one, or for a root, minus the number of the group's other users.
    private readonly NativeBuffer<int> _parents = new();

    // A stack of candidates for each priority, as the index of its top entry plus one. Known users are dropped when they surface.
    private readonly NativeBuffer<int> _stacks = new();
    private readonly NativeList<(int User, int Below)> _entries = new();
    private int _highest;

    /// <summary>What the surveys of wide slots have added to <see cref="Decoding.PlanningWork"/>.</summary>
    public long Work;

    /// <summary>An unknown user of the last combination seen, for when there is no better choice.</summary>
    public int LastSeen { get; private set; }

    public void Reset(int userCount)
    {
        _parents.Fill(userCount);
        _stacks.Fill(TopPriority + 1);
        Work = _entries.Count = _highest = 0;
    }

    /// <summary>Notes a combination with <paramref name="count"/> unknown users, two of which are named.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void See(int count, int first, int second)
    {
        LastSeen = first;
        if (count == 3)
            Push(first, 1);
        if (count != 2)
            return;

        int* parents = _parents.Pointer;
        (int root, int other) = (Root(first), Root(second));
        if (root == other)
            return;
        if (parents[other] < parents[root])
            (root, other) = (other, root);
        parents[root] += parents[other] - 1;
        parents[other] = root + 1;
        Push(root, Math.Min(1 - parents[root], TopPriority));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Choose(UserSet known)
    {
        for (int* stacks = _stacks.Pointer; _highest > 0; _highest--)
        {
            while (stacks[_highest] != 0)
            {
                (int user, stacks[_highest]) = _entries.Items[stacks[_highest] - 1];
                if (!known.Contains(user))
                    return user;
            }
        }

        return Nobody;
    }

    public void Dispose()
    {
        _parents.Dispose();
        _stacks.Dispose();
        _entries.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Root(int user)
    {
        // Union by size keeps the trees shallow enough without compressing paths.
        while (_parents.Pointer[user] > 0)
            user = _parents.Pointer[user] - 1;
        return user;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int user, int priority)
    {
        _entries.Add((user, _stacks.Pointer[priority]));
        _stacks.Pointer[priority] = _entries.Count;
        _highest = Math.Max(_highest, priority);
    }
}
