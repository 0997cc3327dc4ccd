using System.CommandLine;
using System.CommandLine.Parsing;

namespace Ncsa.Cli;

/// <summary>Finds the values on an accepted command line that were probably meant otherwise than they are read.</summary>
internal static class Doubts
{
    public static IEnumerable<string> About(ParseResult arguments)
    {
        foreach (OptionResult given in arguments.CommandResult.Children.OfType<OptionResult>())
        {
            foreach (Token token in given.Tokens)
            {
                foreach (string doubt in About(token.Value, given.Option))
                    yield return $"{given.Option.Name}: {doubt}";
            }
        }
    }

    private static IEnumerable<string> About(string text, Option option) => option switch
    {
        Option<decimal[]?> => SweepText.Doubts(text),
        Option<int> or Option<int?> or Option<int[]?> or Option<long> or Option<long?> => text.Split(',')
            .Where(item => item is [not '0', .., '.', '0', '0', '0'] && item.Length <= "100.000".Length)
            .Select(item => $"'{item}' is read as {item[..^4]}. {Values.Thousands}"),
        _ => [],
    };
}
