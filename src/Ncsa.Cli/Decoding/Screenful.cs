namespace Ncsa.Cli.Decoding;

/// <summary>Lines of one kind, of which there may be thousands. A log gets them all; a person gets a screenful.</summary>
internal sealed class Screenful(Terminal terminal)
{
    private const int Lines = 20;

    /// <summary>How many lines there were, shown or not.</summary>
    public long Count { get; private set; }

    public void Say(string line)
    {
        if (++Count <= Lines || !terminal.ErrorIsInteractive)
            terminal.Say(line);
        else if (Count == Lines + 1)
            terminal.Say("There are more. To see them all, send standard error to a file.");
    }
}
