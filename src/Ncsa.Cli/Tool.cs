using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Ncsa.Cli.Commands;

namespace Ncsa.Cli;

/// <summary>The <c>ncsa</c> tool: picks a command, runs it, and turns any failure into one line and an exit code.</summary>
internal static class Tool
{
    public static string Version => typeof(Tool).Assembly.GetName().Version!.ToString(3);

    /// <summary>
    /// Every command, in the order that help lists them. Constructors only declare options, to keep start-up fast.
    /// </summary>
    public static ToolCommand[] CreateCommands() =>
    [
        new DecodeCommand(),
        new GenerateCommand(),
        new CompareCommand(),
        new SimulateCommand(),
        new MergeCommand(),
        new PlotCommand(),
        new AnalyzeCommand(),
        new OptimizeCommand(),
        new LayerCommand(),
        new BenchCommand(),
        new InfoCommand(),
    ];

    public static int Run(IReadOnlyList<string> arguments, Terminal terminal) => Run(arguments, terminal, CreateCommands());

    public static int Run(IReadOnlyList<string> arguments, Terminal terminal, ToolCommand[] commands)
    {
        try
        {
            int exitCode = Dispatch(arguments, terminal, commands);
            terminal.Output.Flush();
            return exitCode;
        }
        catch (Exception exception)
        {
            return Failure.Report(exception, terminal);
        }
    }

    private static int Dispatch(IReadOnlyList<string> arguments, Terminal terminal, ToolCommand[] commands)
    {
        var version = new Option<bool>("--version") { Description = "Show the version." };
        var root = new Command("ncsa", "Decode, generate, compare, analyse and simulate frames of network-coded slotted ALOHA.")
        {
            new HelpOption("--help", "-h") { Description = "Show this help." },
            version,
        };
        foreach (ToolCommand each in commands)
            root.Add(each);

        if (arguments is [] or ["help", ..])
            arguments = [.. arguments.Skip(1), "--help"];

        // A file whose name starts with @ is a file like any other, not a list of arguments.
        ParseResult parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        Command command = parsed.CommandResult.Command;
        if (command == root)
            RefuseUnknownWords(parsed, root);
        if (parsed.Action is HelpAction)
            return Print(Help.For(command), terminal);

        RefuseMissingValues(parsed);
        RefuseUnknownWords(parsed, root);
        RefuseMissingArguments(parsed);
        if (command == root && parsed.GetResult(version) is { Implicit: false })
            return Print(Version + "\n", terminal);
        if (parsed.Errors is [var error, ..])
            throw new UsageException(error.Message);

        terminal.Notices(Doubts.About(parsed));
        return command is ToolCommand chosen
            ? chosen.Run(parsed, terminal)
            : throw new UsageException("Name a command. See 'ncsa --help'.");
    }

    // The parser would take the next option for the value, and its own words for these faults are a programmer's.
    private static void RefuseMissingValues(ParseResult parsed)
    {
        foreach (OptionResult given in parsed.CommandResult.Children.OfType<OptionResult>())
        {
            if (given.Tokens.FirstOrDefault(token => token.Value is ['-', '-', ..])?.Value is { } next)
                throw new UsageException($"{given.Option.Name} needs a value before '{next}'.");
            if (given.Tokens.Count < given.IdentifierTokenCount * given.Option.Arity.MinimumNumberOfValues && !given.Implicit)
                throw new UsageException($"{given.Option.Name} needs a value.");
            if (given.Tokens.Count > Math.Max(given.Option.Arity.MaximumNumberOfValues, 1))
                throw new UsageException($"{given.Option.Name} is given more than once.");
        }
    }

    private static void RefuseMissingArguments(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        foreach (Argument argument in command.Arguments)
        {
            if ((parsed.GetResult(argument)?.Tokens.Count ?? 0) < argument.Arity.MinimumNumberOfValues)
                throw new UsageException($"{command.Name} needs a {argument.Name}. See 'ncsa {command.Name} --help'.");
        }
    }

    private static void RefuseUnknownWords(ParseResult parsed, Command root)
    {
        // The parser would take a mistyped option for a file name, unless told here.
        Command command = parsed.CommandResult.Command;
        var literal = parsed.Tokens.SkipWhile(token => token.Type != TokenType.DoubleDash);
        var positional = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(result => result.Tokens);
        string? word = positional.Where(token => !literal.Contains(token)).Select(token => token.Value)
            .Where(value => value is ['-', _, ..]).Concat(parsed.UnmatchedTokens).FirstOrDefault();
        if (word is null)
            return;

        string help = command == root ? "See 'ncsa --help'." : $"See 'ncsa {command.Name} --help'.";
        throw new UsageException(
            word.StartsWith('-') ? $"Unknown option '{word}'. {help}"
            : command != root ? $"Unexpected argument '{word}'. Quote a value that has spaces. {help}"
            : $"Unknown command '{word}'. The commands are {string.Join(", ", root.Subcommands.Select(each => each.Name))}.");
    }

    private static int Print(string text, Terminal terminal)
    {
        terminal.Print(text);
        return ExitCode.Success;
    }
}
