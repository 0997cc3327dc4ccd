using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Threading;

/// <summary>A decoder's own threads, for fork and join without allocation. They start when a job first needs them.</summary>
internal sealed class WorkerTeam(int size, int eagerness = 1) : IDisposable
{
    // Part 0 is always the caller's.
    private readonly Worker?[] _workers = new Worker?[size];

    // Workers hold no reference to an idle team, so a decoder that was never disposed still ends its threads.
    ~WorkerTeam() => Stop();

    /// <summary>The caller's thread and no other. It has no state, so all decoders share it.</summary>
    public static WorkerTeam Alone { get; } = new(size: 1);

    public int Size => size;

    /// <summary>The threads worth using on some work, if each needs a least share of it to pay for itself.</summary>
    public int PartsFor(long work, long leastShare) => size == 1 ? 1 : (int)Math.Clamp(work * eagerness / leastShare, 1, size);

    /// <summary>One part's even share of some items.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (int First, int End) ShareOf(int count, int part, int parts) =>
        parts == 1 ? (0, count) : ((int)((long)count * part / parts), (int)((long)count * (part + 1) / parts));

    /// <summary>
    /// Runs parts 0 to <paramref name="parts"/> − 1, at most <see cref="Size"/> of them, and returns when all are done.
    /// </summary>
    public void Run(IParallelJob job, int parts)
    {
        if (parts == 1)
            job.Execute(0);
        else
            Fork(job, parts);
    }

    public void Dispose()
    {
        Stop();
        GC.SuppressFinalize(this);
    }

    private void Fork(IParallelJob job, int parts)
    {
        for (int part = 1; part < parts; part++)
            _workers[part] ??= new Worker(part);
        for (int part = 1; part < parts; part++)
            _workers[part]!.Offer(job);

        Exception? failure = Worker.Execute(job, 0);

        // With more threads than cores a worker may not have started, and waiting for the scheduler would be slower.
        for (int part = 1; part < parts; part++)
            _workers[part]!.TryExecute();
        for (int part = 1; part < parts; part++)
            failure = _workers[part]!.Join() ?? failure;
        if (failure is not null)
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(failure);
    }

    private void Stop()
    {
        foreach (Worker? worker in _workers)
            worker?.Stop();
    }
}
