using System.Runtime.InteropServices;

namespace Ncsa.Cli;

/// <summary>Words a file's failure in terms of the path that the user gave, not of a temporary or resolved one.</summary>
internal static class FileError
{
    public static bool Is(Exception exception) => exception is IOException or UnauthorizedAccessException or ArgumentException;

    public static IOException Reading(string path, Exception cause) =>
        new($"Cannot read '{path}': {Reason(path, cause)}.", cause);

    public static IOException Writing(string path, Exception cause) =>
        new($"Cannot write '{path}': {Reason(path, cause)}.", cause);

    private static string Reason(string path, Exception cause) => cause switch
    {
        _ when path.Length == 0 => "the name is empty",
        _ when Directory.Exists(path) => "it is a directory",
        FileNotFoundException => "no such file",
        DirectoryNotFoundException => "no such directory",
        PathTooLongException => "the name is too long",
        UnauthorizedAccessException => "permission denied",

        // On Unix the runtime keeps errno here.
        IOException { HResult: > 0 and var errno } => Marshal.GetPInvokeErrorMessage(errno),
        _ => Failure.Describe(cause).TrimEnd('.'),
    };
}
