using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Lanczos;

/// <summary>
/// One term of a linear program: the place <paramref name="Target"/> gains the place <paramref name="Source"/>.
/// </summary>
/// <remarks>
/// Over GF(2), with a word in each place, a list of these computes 64 vectors at once, and has no branch to mispredict. The same
/// list, read backwards and with each addition turned round, is the transposed map.
/// </remarks>
internal readonly record struct Addition(int Target, int Source)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe void Run(ReadOnlySpan<Addition> additions, ulong* words)
    {
        fixed (Addition* first = additions)
        {
            Addition* next = first, end = first + additions.Length;
            for (; next + 4 <= end; next += 4)
            {
                Add(next, words);
                Add(next + 1, words);
                Add(next + 2, words);
                Add(next + 3, words);
            }

            for (; next < end; next++)
                Add(next, words);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe void RunTransposed(ReadOnlySpan<Addition> additions, ulong* words)
    {
        fixed (Addition* first = additions)
        {
            Addition* end = first + additions.Length;
            for (; first + 4 <= end; end -= 4)
            {
                AddBack(end - 1, words);
                AddBack(end - 2, words);
                AddBack(end - 3, words);
                AddBack(end - 4, words);
            }

            for (; first < end; end--)
                AddBack(end - 1, words);
        }
    }

    // These loops are bound by loads, so both places come in one.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Add(Addition* addition, ulong* words)
    {
        ulong places = *(ulong*)addition;
        words[(uint)places] ^= words[places >> 32];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void AddBack(Addition* addition, ulong* words)
    {
        ulong places = *(ulong*)addition;
        words[places >> 32] ^= words[(uint)places];
    }
}
