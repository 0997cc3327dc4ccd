using MathNet.Numerics;
using Ncsa.Model;

namespace Ncsa.Analysis;

internal static class Subsets
{
    /// <summary>The sets of <paramref name="size"/> numbers below <paramref name="count"/>, or a sample of many.</summary>
    public static IEnumerable<int[]> AllOrSample(int count, int size, int most, ulong seed) =>
        SpecialFunctions.Binomial(count, size) <= most ? All(count, size) : Sample(count, size, seed).Take(most);

    private static IEnumerable<int[]> All(int count, int size) => size == 0
        ? [[]]
        : Enumerable.Range(size - 1, count - size + 1)
            .SelectMany(last => All(last, size - 1), (last, rest) => (int[])[.. rest, last]);

    private static IEnumerable<int[]> Sample(int count, int size, ulong seed)
    {
        var random = new RandomStream(seed, count, size);
        int[] numbers = [.. Enumerable.Range(0, count)];
        while (true)
        {
            for (int taken = 0; taken < size; taken++)
            {
                int other = taken + (int)random.Below((uint)(count - taken));
                (numbers[taken], numbers[other]) = (numbers[other], numbers[taken]);
            }

            yield return numbers[..size];
        }
    }
}
