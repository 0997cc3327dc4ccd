using System.Runtime.InteropServices;

namespace Ncsa.Kernels.Engines;

// A number of vectors as a type, so that each gets its own code with no test of the length inside. The number is the type's
// size, because the JIT folds sizeof before it inlines anything; behind a property, the dead branches use up its inlining limit.

internal readonly struct PartOfAVector;

[StructLayout(LayoutKind.Sequential, Size = 1)]
internal readonly struct OneVector;

[StructLayout(LayoutKind.Sequential, Size = 2)]
internal readonly struct TwoVectors;

[StructLayout(LayoutKind.Sequential, Size = 3)]
internal readonly struct ThreeVectors;

[StructLayout(LayoutKind.Sequential, Size = 4)]
internal readonly struct FourVectors;

[StructLayout(LayoutKind.Sequential, Size = 5)]
internal readonly struct FiveVectors;

internal static class Groups
{
    public const int Largest = 5;

    /// <summary>
    /// The vectors in a row's last group, or 0 for a row shorter than one. A long row ends in 2 to 5, never in 1, so that its
    /// final vector overlaps only bytes that are not yet stored.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static int VectorsInLast(nuint length, nuint vectorSize) =>
        length <= vectorSize ? (int)(length / vectorSize) : 2 + (int)((length - vectorSize - 1) / vectorSize % 4);
}
