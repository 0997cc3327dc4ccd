namespace Ncsa.Model;

/// <summary>Arrays that are reused from batch to batch.</summary>
internal static class Buffers
{
    /// <summary>Makes room, and as much again, so that a generator soon stops allocating. The contents are kept.</summary>
    public static Span<T> Reserve<T>(ref T[] buffer, long length)
    {
        if (length > buffer.Length)
            buffer = Grown(buffer, length);
        return buffer.AsSpan(0, (int)length);
    }

    private static T[] Grown<T>(T[] buffer, long length)
    {
        if (length > Array.MaxLength)
            throw new TrafficException($"The slots need an array of {length} elements; the limit is {Array.MaxLength}.");
        T[] grown = GC.AllocateUninitializedArray<T>((int)Math.Min(2 * length, Array.MaxLength));
        buffer.CopyTo(grown, 0);
        return grown;
    }
}
