using System.Text;

namespace Ncsa.Cli;

/// <summary>
/// The three standard streams. Commands use these and never <see cref="Console"/>, so tests can supply their own.
/// </summary>
internal sealed class Terminal(Stream input, Stream output, TextWriter error)
{
    /// <summary>Standard input, unbuffered.</summary>
    public Stream Input => input;

    /// <summary>Standard output, for results only. It is unbuffered: write large blocks.</summary>
    public Stream Output => output;

    /// <summary>Standard error, for progress displays. Plain lines go through <see cref="Say"/>.</summary>
    public TextWriter Error => error;

    /// <summary>Whether a person is watching standard error, so that a line may be redrawn.</summary>
    public bool ErrorIsInteractive { get; init; }

    public static Terminal OfProcess()
    {
        var error = new StreamWriter(DescriptorStream.StandardError()) { AutoFlush = true };
        return new(DescriptorStream.StandardInput(), DescriptorStream.StandardOutput(), TextWriter.Synchronized(error))
        {
            ErrorIsInteractive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb"
                && (!OperatingSystem.IsWindows() || WindowsOutput.TryEnableRedrawing()),
        };
    }

    /// <summary>Writes text to standard output as UTF-8.</summary>
    public void Print(string text) => output.Write(Encoding.UTF8.GetBytes(text));

    /// <summary>Writes one line to standard error. It may quote the user's text: control characters are escaped.</summary>
    public void Say(string line) => error.Write(SafeText.ForTerminal(line) + "\n");

    /// <summary>Tells the user of something that does not stop the command.</summary>
    public void Notice(string message) => Say($"ncsa: notice: {message}");

    /// <inheritdoc cref="Notice"/>
    public void Notices(IEnumerable<string> messages)
    {
        foreach (string message in messages)
            Notice(message);
    }

    /// <summary>Opens a file for one unbuffered pass, or standard input for <c>-</c>.</summary>
    public Stream OpenInput(string path)
    {
        if (path == "-")
            return input;

        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0, FileOptions.SequentialScan);
        }
        catch (Exception exception) when (FileError.Is(exception))
        {
            throw FileError.Reading(path, exception);
        }
    }
}
