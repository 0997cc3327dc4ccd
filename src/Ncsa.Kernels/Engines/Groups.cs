using System.Runtime.InteropServices;
using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

// A number of vectors as a type, so that each gets its own code with no test of the length inside. The number is the type's
// size, because .NET 10.0.12 folds sizeof before it inlines anything; behind a property, the dead branches use up its inlining
// limit. .ci/inlining.sh guards this.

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

[StructLayout(LayoutKind.Sequential, Size = 6)]
internal readonly struct SixVectors;

[StructLayout(LayoutKind.Sequential, Size = 7)]
internal readonly struct SevenVectors;

[StructLayout(LayoutKind.Sequential, Size = 8)]
internal readonly struct EightVectors;

[StructLayout(LayoutKind.Sequential, Size = 9)]
internal readonly struct NineVectors;

[StructLayout(LayoutKind.Sequential, Size = 10)]
internal readonly struct TenVectors;

[StructLayout(LayoutKind.Sequential, Size = 11)]
internal readonly struct ElevenVectors;

[StructLayout(LayoutKind.Sequential, Size = 12)]
internal readonly struct TwelveVectors;

/// <summary>An operation that is compiled for each number of vectors in a row's last group.</summary>
internal interface IGroupedOperation
{
    void Run<TLast>()
        where TLast : unmanaged;
}

/// <summary>How a row is cut into groups of vectors whose sums stay in registers.</summary>
internal static class Groups<TVector, TMultiplier>
    where TVector : unmanaged, IVector<TVector>
    where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
{
    /// <summary>
    /// A sum over GF(2) needs no registers for a multiplier, so narrow vectors go in larger groups, which span as many cache
    /// lines as the small groups of AVX-512.
    /// </summary>
    private static bool AreLarge
    {
        [MethodImpl(AggressiveInlining)]
        get => typeof(TMultiplier) == typeof(Identity<TVector>) && typeof(TVector) != typeof(Bits512);
    }

    /// <summary>Nibble tables leave AVX2 the registers to sum 256 bytes in one pass.</summary>
    private static bool ReachEight
    {
        [MethodImpl(AggressiveInlining)]
        get => typeof(TMultiplier) == typeof(Nibbles8<Bits256, XorAddition>);
    }

    private static nuint LongestGroup
    {
        [MethodImpl(AggressiveInlining)]
        get => (AreLarge ? 12u : ReachEight ? 8u : 5u) * TVector.Size;
    }

    /// <summary>Whether the row has leading groups, of eight vectors or of four, before its last.</summary>
    [MethodImpl(AggressiveInlining)]
    public static unsafe bool IsLong<TLast>(nuint length)
        where TLast : unmanaged =>
        sizeof(TLast) > 1 && sizeof(TLast) <= (AreLarge ? 9 : 5) && length > LongestGroup;

    [MethodImpl(AggressiveInlining)]
    public static void Run<TOperation>(TOperation operation, nuint length)
        where TOperation : IGroupedOperation, allows ref struct
    {
        switch (VectorsInLast(length))
        {
            case 0: operation.Run<PartOfAVector>(); break;
            case 1: operation.Run<OneVector>(); break;
            case 2: operation.Run<TwoVectors>(); break;
            case 3: operation.Run<ThreeVectors>(); break;
            case 4: operation.Run<FourVectors>(); break;
            case 5: operation.Run<FiveVectors>(); break;
            case 6 when AreLarge || ReachEight: operation.Run<SixVectors>(); break;
            case 7 when AreLarge || ReachEight: operation.Run<SevenVectors>(); break;
            case 8 when AreLarge || ReachEight: operation.Run<EightVectors>(); break;
            case 9 when AreLarge: operation.Run<NineVectors>(); break;
            case 10 when AreLarge: operation.Run<TenVectors>(); break;
            case 11 when AreLarge: operation.Run<ElevenVectors>(); break;
            case 12 when AreLarge: operation.Run<TwelveVectors>(); break;
        }
    }

    // A long row never ends in a group of one, so that its final vector overlaps only bytes that are not yet stored.
    [MethodImpl(AggressiveInlining)]
    private static nuint VectorsInLast(nuint length)
    {
        if (length <= TVector.Size)
            return length / TVector.Size;
        nuint beyondTwo = (length - TVector.Size - 1) / TVector.Size;
        return 2 + (length <= LongestGroup ? beyondTwo : beyondTwo % (AreLarge ? 8u : 4u));
    }
}
