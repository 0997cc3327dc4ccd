namespace Ncsa.Kernels.Engines;

/// <summary>A number of vectors as a type, so that each gets its own code with no test of the length inside.</summary>
internal interface IGroup
{
    static abstract int Vectors { get; }

    /// <summary>
    /// The vectors in a row's last group, or 0 for a row shorter than one. A long row ends in 2 to 5, never in 1, so that its
    /// final vector overlaps only bytes that are not yet stored.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    static int VectorsInLast(nuint length, nuint vectorSize) =>
        length <= vectorSize ? (int)(length / vectorSize) : 2 + (int)((length - vectorSize - 1) / vectorSize % 4);
}

internal readonly struct PartOfAVector : IGroup
{
    public static int Vectors => 0;
}

internal readonly struct OneVector : IGroup
{
    public static int Vectors => 1;
}

internal readonly struct TwoVectors : IGroup
{
    public static int Vectors => 2;
}

internal readonly struct ThreeVectors : IGroup
{
    public static int Vectors => 3;
}

internal readonly struct FourVectors : IGroup
{
    public static int Vectors => 4;
}

internal readonly struct FiveVectors : IGroup
{
    public static int Vectors => 5;
}
