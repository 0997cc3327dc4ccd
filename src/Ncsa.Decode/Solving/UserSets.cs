using System.Numerics;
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
    public static int Next(this UserSet set, int user, int userCount)
    {
        for (; user < userCount; user = (user | 63) + 1)
        {
            if (set.Words[user >> 6] >> user is not 0 and ulong rest)
                return user + BitOperations.TrailingZeroCount(rest);
        }

        return userCount;
    }
}
