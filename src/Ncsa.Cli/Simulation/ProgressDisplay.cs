using System.Diagnostics;
using Ncsa.Analysis;

namespace Ncsa.Cli;

/// <summary>A simulation's progress on standard error: a bar that is redrawn on a terminal, and otherwise plain lines.</summary>
internal sealed class ProgressDisplay(Terminal terminal, Simulator simulator, double secondsAllowed) : IDisposable
{
    private const int BarCells = 20;
    private const string EraseLine = "\r\u001b[K";

    // Lines come often at first, to show that the run is alive, and then seldom, to keep a week's log short.
    private const double FirstLineSeconds = 2, LongestSilenceSeconds = 600;
    private const double RedrawSeconds = 0.1;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly long _resumedUsers = simulator.UsersDone;
    private readonly long _resumedFrames = simulator.FramesDone;
    private double _nextLineAt = terminal.ErrorIsInteractive ? 0 : FirstLineSeconds;
    private bool _barIsShown;

    public double Seconds => _clock.Elapsed.TotalSeconds;

    private double UsersPerSecond => (simulator.UsersDone - _resumedUsers) / Seconds;

    public void Update()
    {
        if (Seconds < _nextLineAt)
            return;

        double secondsLeft = Math.Max(Math.Min(simulator.UsersLeft / UsersPerSecond, secondsAllowed - Seconds), 0);
        double share = Math.Max(simulator.Progress, Seconds / secondsAllowed);
        string status = $"{(int)(100 * Math.Min(share, 1))}%, {Frames(simulator.FramesDone)}, {Duration(secondsLeft)} left";
        if (terminal.ErrorIsInteractive)
        {
            string bar = new string('#', (int)(BarCells * Math.Min(share, 1))).PadRight(BarCells, '-');
            terminal.Error.Write($"{EraseLine}[{bar}] {status}");
            (_barIsShown, _nextLineAt) = (true, Seconds + RedrawSeconds);
        }
        else
        {
            terminal.Say(status);
            _nextLineAt = Seconds + Math.Min(Seconds, LongestSilenceSeconds);
        }
    }

    public void Finish()
    {
        Dispose();
        terminal.Say($"Ran {Frames(simulator.FramesDone - _resumedFrames)} in {Seconds:F2} s: "
            + $"{UsersPerSecond / 1e6:0.0##} million users a second.");
    }

    /// <summary>Erases the bar, so that what follows starts on a clean line.</summary>
    public void Dispose()
    {
        if (_barIsShown)
            terminal.Error.Write(EraseLine);
        _barIsShown = false;
    }

    public static string Frames(long count) => $"{count:N0} {Plural.Of(count, "frame")}";

    private static string Duration(double seconds) => seconds switch
    {
        < 100 => $"{Math.Ceiling(seconds)} s",
        < 100 * 60 => $"{seconds / 60:F0} min",
        < 48 * 3600 => $"{seconds / 3600:F1} h",
        < double.PositiveInfinity => $"{seconds / 86_400:N0} days",
        _ => "unknown time",
    };
}
