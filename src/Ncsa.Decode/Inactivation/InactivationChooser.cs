using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Inactivation;

/// <summary>Picks the user to inactivate when belief propagation has stalled.</summary>
/// <remarks>
/// A combination with two unknown users links them: either gives the other. Inactivating anyone in a connected group of links
/// therefore gives the whole group, and the largest group is the best buy. Groups only merge until they become known, so
/// union-find tracks them in linear time. Without links, a combination of three users is next best, since it becomes a link.
/// </remarks>
internal sealed unsafe class InactivationChooser(Arena arena)
{
    public const int Nobody = -1;

    // Any group this large sets off an avalanche, so larger ones are not told apart.
    private const int TopPriority = 1023;

    // Each user's parent, and for a root, the size of its group.
    private readonly NativeBuffer<(int Parent, int Size)> _groups = new(arena);

    // A stack of candidates for each priority, as the index of its top entry plus one. Known users are dropped when they surface.
    private readonly NativeBuffer<int> _stacks = new(arena);
    private readonly NativeList<(int User, int Below)> _entries = new(arena);
    private int _highest;

    /// <summary>A user of each combination of three.</summary>
    public NativeList<int> Triples { get; } = new(arena);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset(int userCount)
    {
        Span<(int Parent, int Size)> groups = _groups.AsSpan(userCount);
        for (int user = 0; user < groups.Length; user++)
            groups[user] = (user, 1);
        _stacks.Fill(TopPriority + 1);
        _entries.Count = Triples.Count = _highest = 0;
    }

    /// <summary>Notes combinations of two unknown users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Link(ReadOnlySpan<(int First, int Second)> links)
    {
        (int Parent, int Size)* groups = _groups.Pointer;
        _entries.Room(links.Length);
        (int User, int Below)* entries = _entries.Items;
        int* stacks = _stacks.Pointer;
        (int count, int highest) = (_entries.Count, _highest);
        foreach ((int first, int second) in links)
        {
            Prefetch.Line(groups + first);
            Prefetch.Line(groups + second);
        }

        foreach ((int first, int second) in links)
        {
            Prefetch.Line(groups + groups[first].Parent);
            Prefetch.Line(groups + groups[second].Parent);
        }

        foreach ((int first, int second) in links)
        {
            Debug.Assert((uint)first < _groups.Capacity && (uint)second < _groups.Capacity);
            (int a, int b) = (Root(groups, first), Root(groups, second));
            if (a == b)
                continue;

            // The larger group's root stays, chosen by a mask because a branch would be a coin toss.
            int swap = (a ^ b) & ((groups[a].Size - groups[b].Size) >> 31), root = a ^ swap;
            int priority = Math.Min(groups[root].Size = groups[a].Size + groups[b].Size, TopPriority);
            groups[b ^ swap].Parent = root;
            entries[count] = (root, stacks[priority]);
            stacks[priority] = ++count;
            if (priority > highest)
                highest = priority;
        }

        (_entries.Count, _highest) = (count, highest);
    }

    /// <summary>The root of the largest group whose root is unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int ChooseGroup(UserSet known)
    {
        for (int* stacks = _stacks.Pointer; _highest > 0; _highest--)
        {
            while (stacks[_highest] != 0)
            {
                (int user, stacks[_highest]) = _entries.Items[stacks[_highest] - 1];
                if (!known.Contains(user) && _groups.Pointer[user].Parent == user)
                    return user;
            }
        }

        return Nobody;
    }

    public int ChooseTriple(UserSet known)
    {
        while (Triples.Count > 0)
        {
            if (!known.Contains(Triples.Items[--Triples.Count]))
                return Triples.Items[Triples.Count];
        }

        return Nobody;
    }

    // Few users are deeper than the first steps go, which need no branch.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Root((int Parent, int Size)* groups, int user)
    {
        int root = groups[groups[user].Parent].Parent;
        while (groups[root].Parent != root)
            root = groups[root].Parent;
        return groups[user].Parent = root;
    }
}
