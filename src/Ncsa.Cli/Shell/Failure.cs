using System.Text.RegularExpressions;

namespace Ncsa.Cli;

/// <summary>Turns exceptions into the one line that a user sees.</summary>
internal static partial class Failure
{
    /// <summary>Prints the failure and returns the exit code.</summary>
    public static int Report(Exception exception, Terminal terminal)
    {
        // As in `ncsa decode big.jsonl | head`: the reader has all that it wants.
        if (Unwrap(exception) is OutputClosedException)
            return ExitCode.Success;

        terminal.Say($"ncsa: error: {Describe(exception)}");
        if (Environment.GetEnvironmentVariable("NCSA_TRACE") == "1")
            terminal.Error.WriteLine(exception);
        return ExitCode.Failure;
    }

    /// <summary>The exception's message, without the parts that only a programmer can use.</summary>
    public static string Describe(Exception exception) => Unwrap(exception) switch
    {
        InsufficientMemoryException refusal => refusal.Message,
        OutOfMemoryException => "Out of memory. Try fewer users, shorter packets or fewer threads.",
        ArgumentException argument => ParameterSuffix().Replace(argument.Message, ""),
        (NullReferenceException or IndexOutOfRangeException or InvalidCastException or KeyNotFoundException) and var bug =>
            $"Internal error ({bug.GetType().Name}). Run again with NCSA_TRACE=1 and report the output.",
        var other => other.Message,
    };

    private static Exception Unwrap(Exception exception) =>
        exception is AggregateException or TypeInitializationException && exception.InnerException is { } inner
            ? Unwrap(inner)
            : exception;

    [GeneratedRegex(@" \(Parameter '[^']*'\)(\s+Actual value was .*)?$", RegexOptions.Singleline)]
    private static partial Regex ParameterSuffix();
}
