using System.Runtime.InteropServices;

namespace Ncsa.Cli;

/// <summary>
/// What Ctrl-C, SIGTERM and SIGHUP do. Ordinarily they remove unfinished output files and end the process. While a command holds
/// an <see cref="Interruption"/>, the first one only cancels <see cref="Token"/>, so that the command can save its work.
/// </summary>
internal sealed class Interruption : IDisposable
{
    // Schedulers and wrappers such as timeout(1) signal both a process and its group: that is one request, not two.
    private const long EchoMilliseconds = 1000;

    private static readonly Lock Gate = new();
    private static readonly HashSet<string> UnfinishedFiles = [];
    private static readonly List<Interruption> Holders = [];
    private static PosixSignalRegistration[]? s_registrations;

    private readonly CancellationTokenSource _source = new();
    private long _signalledAt;

    public Interruption()
    {
        lock (Gate)
        {
            Listen();
            Holders.Add(this);
        }
    }

    public CancellationToken Token => _source.Token;

    /// <summary>
    /// The status that a shell gives a process ended by the signal received: 128 plus its number. 0 before any.
    /// </summary>
    public int ExitCode { get; private set; }

    /// <summary>Has <paramref name="path"/> removed if a signal ends the process before <see cref="Forget"/>.</summary>
    public static void RemoveOnExit(string path)
    {
        lock (Gate)
        {
            Listen();
            UnfinishedFiles.Add(path);
        }
    }

    public static void Forget(string path)
    {
        lock (Gate)
            UnfinishedFiles.Remove(path);
    }

    /// <summary>Ends the process if it is still there so long after a signal, as it may be if nobody reads its output.</summary>
    public void EndWithin(TimeSpan patience) =>
        Token.Register(() => Task.Delay(patience).ContinueWith(_ => Environment.Exit(ExitCode), TaskScheduler.Default));

    public void Dispose()
    {
        lock (Gate)
            Holders.Remove(this);
        _source.Dispose();
    }

    private static void Listen() => s_registrations ??=
    [
        PosixSignalRegistration.Create(PosixSignal.SIGHUP, context => OnSignal(context, 1)),
        PosixSignalRegistration.Create(PosixSignal.SIGINT, context => OnSignal(context, 2)),
        PosixSignalRegistration.Create(PosixSignal.SIGTERM, context => OnSignal(context, 15)),
    ];

    private static void OnSignal(PosixSignalContext context, int number)
    {
        lock (Gate)
        {
            foreach (Interruption holder in Holders)
                context.Cancel |= holder.Absorb(number);
            if (context.Cancel)
                return;

            foreach (string path in UnfinishedFiles)
                OutputFile.TryDelete(path);
        }
    }

    private bool Absorb(int signal)
    {
        if (ExitCode == 0)
        {
            ExitCode = 128 + signal;
            _signalledAt = Environment.TickCount64;
            _source.Cancel();
        }

        return Environment.TickCount64 - _signalledAt < EchoMilliseconds;
    }
}
