namespace Ncsa.Decode.Dense;

/// <summary>The same range of bytes in every row of a matrix. Its origin, stride and length are multiples of a cache line.</summary>
internal readonly unsafe struct RowBlock(byte* origin, nuint stride, nuint length)
{
    public const int LineBytes = 64;

    public nuint Stride => stride;

    public nuint Length => length;

    public byte* this[int row] => origin + (nuint)row * stride;

    public static long WholeLines(long bytes) => (bytes + LineBytes - 1) & -LineBytes;

    /// <summary>An odd number of lines, so that the lines of one column fall into every cache set, not just a few.</summary>
    public static long StrideFor(long bytes) => WholeLines(bytes) | LineBytes;

    public RowBlock Slice(nuint offset) => new(origin + offset, stride, length - offset);

    public RowBlock Slice(nuint offset, nuint count) => new(origin + offset, stride, count);
}
