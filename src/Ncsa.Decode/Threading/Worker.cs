using System.Diagnostics;

namespace Ncsa.Decode.Threading;

/// <summary>
/// A thread that runs one part of each job. It spins through the short gaps within a frame, and sleeps between frames.
/// </summary>
internal sealed class Worker
{
    private const int Idle = 0;
    private const int Offered = 1;
    private const int Running = 2;
    private const int Stopped = 3;

    private static readonly long SpinTicks = Stopwatch.Frequency / 4000;

    private readonly object _bell = new();
    private readonly int _part;
    private IParallelJob? _job;
    private Exception? _failure;
    private int _state;
    private int _sleeping;

    public Worker(int part)
    {
        _part = part;
        new Thread(Serve) { IsBackground = true, Name = "Ncsa worker" }.Start();
    }

    /// <summary>Runs a part and returns what it threw, since the other parts must end before anyone unwinds.</summary>
    public static Exception? Execute(IParallelJob job, int part)
    {
        try
        {
            job.Execute(part);
            return null;
        }
        catch (Exception exception)
        {
            return exception;
        }
    }

    public void Offer(IParallelJob job)
    {
        _job = job;
        Signal(Offered);
    }

    /// <summary>Runs the offered part on the calling thread, unless another thread has taken it.</summary>
    public void TryExecute()
    {
        if (Interlocked.CompareExchange(ref _state, Running, Offered) != Offered)
            return;
        _failure = Execute(_job!, _part);
        _job = null;
        Volatile.Write(ref _state, Idle);
    }

    public Exception? Join()
    {
        for (int spins = 0; Volatile.Read(ref _state) != Idle; spins++)
            Pause(spins);
        return _failure;
    }

    public void Stop() => Signal(Stopped);

    // Yielding now and then lets a preempted thread finish when there are more threads than cores.
    private static void Pause(int spins)
    {
        if (spins % 32 == 31)
            Thread.Yield();
        else
            Thread.SpinWait(2);
    }

    // Signal and Sleep each write with a full fence before they read the other's flag, so no wake-up is lost.
    private void Signal(int state)
    {
        Interlocked.Exchange(ref _state, state);
        if (Volatile.Read(ref _sleeping) == 0)
            return;
        lock (_bell)
            Monitor.Pulse(_bell);
    }

    private void Sleep()
    {
        lock (_bell)
        {
            Interlocked.Exchange(ref _sleeping, 1);
            if (Volatile.Read(ref _state) is Idle or Running)
                Monitor.Wait(_bell);
            _sleeping = 0;
        }
    }

    private void Serve()
    {
        long deadline = Stopwatch.GetTimestamp() + SpinTicks;
        for (int spins = 0; Volatile.Read(ref _state) is var state and not Stopped; spins++)
        {
            if (state != Offered && Stopwatch.GetTimestamp() < deadline)
            {
                Pause(spins);
                continue;
            }

            if (state == Offered)
                TryExecute();
            else
                Sleep();
            deadline = Stopwatch.GetTimestamp() + SpinTicks;
        }
    }
}
