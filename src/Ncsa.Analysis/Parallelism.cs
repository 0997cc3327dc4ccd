using System.Runtime.ExceptionServices;

namespace Ncsa.Analysis;

internal static class Parallelism
{
    /// <summary>The function's values at 0 to <paramref name="count"/> − 1, in order. A failure is thrown as it is.</summary>
    public static T[] Map<T>(int count, int threads, Func<int, T> function)
    {
        var values = new T[count];
        try
        {
            Parallel.For(0, count, new() { MaxDegreeOfParallelism = threads }, index => values[index] = function(index));
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }

        return values;
    }
}
