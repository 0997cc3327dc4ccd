using System.Diagnostics;
using Ncsa.Analysis;

namespace Ncsa.Cli;

/// <summary>A simulation's <c>--output</c>: resumed from at the start, and replaced whole as the run goes on.</summary>
internal sealed class Checkpoint(string path, Simulator simulator, double seconds, Terminal terminal)
{
    private readonly Stopwatch _sinceSaved = Stopwatch.StartNew();

    /// <summary>Resumes from the file if there is one. Saving at once makes a bad path fail before any work is done.</summary>
    public static Checkpoint Open(string path, Simulator simulator, bool restart, double seconds, Terminal terminal)
    {
        using (var probe = OutputFile.Open(path, terminal))
        {
            if (probe.IsStandardOutput)
                throw new UsageException("--output needs a file to resume from. To print JSON, use --format json.");
        }

        if (!restart && new FileInfo(path) is { Exists: true, Length: > 0 })
        {
            try
            {
                simulator.Resume(Parse(path, terminal));
            }
            catch (Exception error) when (error is ArgumentException or InvalidDataException)
            {
                throw new UsageException(
                    $"Cannot resume from '{path}'. {error.Message} It is unchanged: give this run another --output.", error);
            }
            terminal.Say($"Resuming from '{path}', which holds {ProgressDisplay.Frames(simulator.FramesDone)}.");
        }

        var checkpoint = new Checkpoint(path, simulator, seconds, terminal);
        checkpoint.Save();
        return checkpoint;
    }

    /// <summary>Reads an input of the named command.</summary>
    public static SimulationResult Read(string path, string command, Terminal terminal)
    {
        try
        {
            return Parse(path, terminal);
        }
        catch (InvalidDataException error)
        {
            throw new UsageException(
                $"Cannot read '{path}'. {error.Message} {command} takes the --output files of simulate.", error);
        }
    }

    /// <summary>The result in a file, or null if there is no such file or it holds something else.</summary>
    public static SimulationResult? TryRead(string path, Terminal terminal)
    {
        try
        {
            return new FileInfo(path) is { Exists: true, Length: > 0 } ? Parse(path, terminal) : null;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            return null;
        }
    }

    public void SaveIfDue()
    {
        if (_sinceSaved.Elapsed.TotalSeconds >= seconds)
            TrySave();
    }

    /// <summary>
    /// A failure here is only a notice: the disk may have room again by the end, and the work is still in memory.
    /// </summary>
    public void TrySave()
    {
        try
        {
            Save();
        }
        catch (IOException error)
        {
            terminal.Notice(error.Message);
        }
    }

    public void Save()
    {
        _sinceSaved.Restart();
        using var file = OutputFile.Open(path, terminal);
        simulator.Result.Write(file);
        file.Commit();
    }

    private static SimulationResult Parse(string path, Terminal terminal)
    {
        using Stream file = terminal.OpenInput(path);
        return SimulationResult.Read(file);
    }
}
