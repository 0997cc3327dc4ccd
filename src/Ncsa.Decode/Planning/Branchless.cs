using System.Runtime.CompilerServices;

namespace Ncsa.Decode;

internal static class Branchless
{
    /// <summary>
    /// 1 or 0. In a loop the compiler often makes a branch of <c>c ? 1 : 0</c>, which random frames mispredict.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Bit(bool condition) => Unsafe.BitCast<bool, byte>(condition);
}
