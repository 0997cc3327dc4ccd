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

    // A run starts with compiling, so until it is warm its speed says only that it will not take longer.
    private const double WarmSeconds = 0.5, ShortSeconds = 10;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly long _resumedUsers = simulator.UsersDone;
    private readonly long _resumedFrames = simulator.FramesDone;
    private double _nextLineAt = terminal.ErrorIsInteractive ? 0 : FirstLineSeconds;
    private (double Seconds, long Users) _cold = (0, simulator.UsersDone);
    private bool _barIsShown;

    public double Seconds => _clock.Elapsed.TotalSeconds;

    private double UsersPerSecond => (simulator.UsersDone - _resumedUsers) / Seconds;

    public void Update()
    {
        if (Seconds < WarmSeconds)
            _cold = (Seconds, simulator.UsersDone);
        if (Seconds < _nextLineAt)
            return;

        bool isWarm = Seconds >= 2 * WarmSeconds;
        double rate = isWarm ? (simulator.UsersDone - _cold.Users) / (Seconds - _cold.Seconds) : UsersPerSecond;
        double Takes(double users) => Math.Max(Math.Min(users / rate, secondsAllowed - Seconds), 0);
        string left = TimeLeft(Takes(simulator.FewestUsersLeft), Takes(simulator.UsersLeft), isWarm);
        double share = Math.Max(simulator.Progress, Seconds / secondsAllowed);
        string status = $"{(int)(100 * Math.Min(share, 1))}%, {Frames(simulator.FramesDone)}{left}";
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

    /// <summary>
    /// A load that has seen no error yet may run to its frame limit, or end in a moment. Only the shorter time is then named.
    /// </summary>
    public static string TimeLeft(double least, double likely, bool isWarm) =>
        likely <= ShortSeconds || (isWarm && likely <= 2 * least) ? $", {Duration(likely)} left"
        : isWarm ? $", at least {Duration(least)} left"
        : "";

    private static string Duration(double seconds) => seconds switch
    {
        < 100 => $"{Math.Ceiling(seconds)} s",
        < 100 * 60 => $"{seconds / 60:F0} min",
        < 48 * 3600 => $"{seconds / 3600:F1} h",
        < double.PositiveInfinity => $"{seconds / 86_400:N0} days",
        _ => "unknown time",
    };
}
