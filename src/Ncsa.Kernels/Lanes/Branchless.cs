using System.Numerics;

namespace Ncsa.Kernels.Lanes;

/// <summary>Scalar work without the branches that random frames mispredict.</summary>
internal static unsafe class Branchless
{
    /// <summary>1 or 0. In a loop the compiler often makes a branch of <c>c ? 1 : 0</c>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static uint Bit(bool condition) => Unsafe.BitCast<bool, byte>(condition);

    /// <summary>
    /// Writes <paramref name="first"/> plus the position of each set bit, and returns the end. It may write 8 too many.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static uint* ListBits(ulong bits, uint first, uint* destination)
    {
        uint* end = destination + BitOperations.PopCount(bits);
        do
        {
            // Eight at a time, since most words have fewer and the branch is then predictable.
            destination[0] = first + TakeLowest(ref bits);
            destination[1] = first + TakeLowest(ref bits);
            destination[2] = first + TakeLowest(ref bits);
            destination[3] = first + TakeLowest(ref bits);
            destination[4] = first + TakeLowest(ref bits);
            destination[5] = first + TakeLowest(ref bits);
            destination[6] = first + TakeLowest(ref bits);
            destination[7] = first + TakeLowest(ref bits);
            destination += 8;
        }
        while (bits != 0);
        return end;
    }

    [MethodImpl(AggressiveInlining)]
    private static uint TakeLowest(ref ulong bits)
    {
        int position = BitOperations.TrailingZeroCount(bits);
        bits &= bits - 1;
        return (uint)position;
    }
}
