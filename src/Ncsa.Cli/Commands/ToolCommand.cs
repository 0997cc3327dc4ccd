using System.CommandLine;

namespace Ncsa.Cli.Commands;

/// <summary>A command of the tool. Its constructor adds its options; <see cref="Tool.CreateCommands"/> lists it.</summary>
internal abstract class ToolCommand(string name, string description) : Command(name, description)
{
    /// <summary>What help shows under the options.</summary>
    public abstract IReadOnlyList<Example> Examples { get; }

    /// <summary>
    /// Returns an <see cref="ExitCode"/>. To fail, throw: <see cref="Failure"/> prints the message as one line.
    /// </summary>
    public abstract int Run(ParseResult arguments, Terminal terminal);
}

/// <summary>A whole command line, starting with <c>ncsa</c>, and what it is for.</summary>
internal sealed record Example(string Purpose, string CommandLine);
