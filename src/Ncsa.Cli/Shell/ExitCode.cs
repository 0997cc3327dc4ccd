namespace Ncsa.Cli;

internal static class ExitCode
{
    /// <summary>The command did its job, whether or not every user was recovered.</summary>
    public const int Success = 0;

    /// <summary>A bad command line, bad input, or a file that could not be read or written.</summary>
    public const int Failure = 1;

    /// <summary>Equations contradict each other: verification found so, or repair could not mend it.</summary>
    public const int Contradiction = 2;
}
