using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;

namespace Ncsa.Decode.Solving;

/// <summary>What drivers do with whole sets of users.</summary>
internal static unsafe class UserSets
{
    /// <summary>Becomes a copy of a set that has room for <paramref name="userCount"/> users.</summary>
    public static void CopyFrom(this UserSet target, UserSet source, int userCount)
    {
        target.Reset(userCount);
        int words = (userCount + 63) / 64;
        new ReadOnlySpan<ulong>(source.Words, words).CopyTo(new Span<ulong>(target.Words, words));
    }

    /// <summary>The lowest member from <paramref name="user"/> on, or <paramref name="userCount"/> if there is none.</summary>
    public static int Next(this UserSet set, int user, int userCount) => Next(set, user, userCount, flip: 0);

    /// <summary>The same for the lowest user that is no member.</summary>
    public static int NextAbsent(this UserSet set, int user, int userCount) => Next(set, user, userCount, flip: ulong.MaxValue);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Next(UserSet set, int user, int userCount, ulong flip)
    {
        for (; user < userCount; user = (user | 63) + 1)
        {
            if ((set.Words[user >> 6] ^ flip) >> user is not 0 and ulong rest)
                return Math.Min(user + BitOperations.TrailingZeroCount(rest), userCount);
        }

        return userCount;
    }
}
