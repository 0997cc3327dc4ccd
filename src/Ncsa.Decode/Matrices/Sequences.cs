using System.Numerics;

namespace Ncsa.Decode.Matrices;

internal static class Sequences
{
    /// <summary>The index of the first value that is above the next, or −1 if they never fall.</summary>
    public static int FirstFall<T>(ReadOnlySpan<T> values)
        where T : unmanaged, IBinaryInteger<T>
    {
        int i = 0;
        while (i + Vector<T>.Count < values.Length && !Vector.GreaterThanAny(new Vector<T>(values[i..]), new(values[(i + 1)..])))
            i += Vector<T>.Count;
        while (i + 1 < values.Length && values[i] <= values[i + 1])
            i++;
        return i + 1 < values.Length ? i : -1;
    }
}
