using System.CommandLine;
using System.Text;
using Ncsa.Cli.Commands;

namespace Ncsa.Cli;

/// <summary>Lays out help. The library's own layout has no place for examples, and shows defaults as C# values.</summary>
internal static class Help
{
    private const int Width = 100;

    public static string For(Command command)
    {
        var help = new StringBuilder().AppendJoin('\n', Wrap(command.Description, Width)).Append("\n\nUsage: ");
        if (command is ToolCommand)
            help.AppendJoin(' ', ["ncsa", command.Name, .. command.Arguments.Select(Label), "[options]\n"]);
        else
            help.Append("ncsa COMMAND [options]\n");

        AppendSection(help, "Commands", [.. command.Subcommands.Select(each => (each.Name, each.Description))]);
        AppendSection(help, "Arguments", [.. command.Arguments.Select(each => (Label(each), each.Description))]);
        AppendSection(help, "Options", [.. command.Options.Where(each => !each.Hidden).Select(Row)]);

        help.Append("\nExamples:\n");
        var examples = (command as ToolCommand)?.Examples
            ?? command.Subcommands.OfType<ToolCommand>().Select(each => each.Examples[0]);
        help.AppendJoin('\n', examples.Select(example => $"  # {example.Purpose}\n  {example.CommandLine}\n"));
        return help.Append(command is ToolCommand ? "" : "\nSee 'ncsa COMMAND --help' for a command's options.\n").ToString();
    }

    private static string Label(Argument argument)
    {
        string label = argument.Name.TrimEnd('.') + (argument.Arity.MaximumNumberOfValues > 1 ? "..." : "");
        return argument.Arity.MinimumNumberOfValues == 0 ? $"[{label}]" : label;
    }

    private static (string, string?) Row(Option option) => (
        string.Join(", ", [.. option.Aliases, option.Name]) + (option.HelpName is null ? "" : " " + option.HelpName),
        option.Description + (option.Required ? " Required." : ""));

    private static void AppendSection(StringBuilder help, string title, (string Label, string? Description)[] rows)
    {
        if (rows.Length == 0)
            return;

        int indent = rows.Max(row => row.Label.Length) + 4;
        help.Append('\n').Append(title).Append(":\n");
        foreach (var (label, description) in rows)
        {
            help.Append(("  " + label).PadRight(indent))
                .AppendJoin("\n" + new string(' ', indent), Wrap(description, Width - indent)).Append('\n');
        }
    }

    private static IEnumerable<string> Wrap(string? text, int width)
    {
        text ??= "";
        while (text.Length > width && text.LastIndexOf(' ', width) is > 0 and int space)
        {
            yield return text[..space];
            text = text[(space + 1)..];
        }

        yield return text;
    }
}
