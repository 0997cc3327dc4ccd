using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;

namespace Ncsa.Decode.Rules;

/// <summary>How a rule offers a step from a single slot.</summary>
internal static unsafe class Offers
{
    /// <summary>
    /// Keeps a step if a combination leaves exactly one of the <paramref name="unknown"/> users, and returns where the next goes.
    /// With none left it reads 32 users on, within the list's slack.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Step* IfSingle(Step* next, uint unknown, int* users, int segment, int combination)
    {
        *next = new Step(users[BitOperations.TrailingZeroCount(unknown)], Edge.At(segment, combination));
        return next + Bit(BitOperations.PopCount(unknown) == 1);
    }
}
