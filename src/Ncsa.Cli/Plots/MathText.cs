using System.Text.RegularExpressions;

namespace Ncsa.Cli;

/// <summary>A letter of a figure's text, and whether it stands on the line (0), above it (1) or below it (−1).</summary>
internal readonly record struct Letter(string Text, int Level = 0);

/// <summary>Reads the part of TeX's mathematics that labels need, such as <c>$E_b/N_0$</c> and <c>$\lambda^{*}$</c>.</summary>
internal static partial class MathText
{
    private const string GreekNames = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
        + "varsigma sigma tau upsilon phi chi psi omega";

    private static readonly Dictionary<string, string> Commands = ListCommands();

    /// <summary>The text's letters. Outside dollars, and where a command is unknown, they stand for themselves.</summary>
    public static IEnumerable<Letter> Read(string text) => Formula().Split(text).SelectMany((part, index) =>
        index % 2 == 1 ? ReadFormula(part) : part.EnumerateRunes().Select(rune => new Letter(rune.ToString())));

    private static IEnumerable<Letter> ReadFormula(string formula)
    {
        // The levels of the open braces. A script lasts for one token, or for the group that this opens.
        Stack<int> groups = new([0]);
        int script = 0;
        foreach (Match token in Token().Matches(formula))
        {
            int level = script != 0 ? script : groups.Peek();
            string text = Commands.GetValueOrDefault(token.Value.TrimEnd(), token.Value);
            script = token.Value == "_" ? -1 : token.Value == "^" ? 1 : text == "" ? script : 0;
            if (token.Value == "{")
                groups.Push(level);
            else if (token.Value == "}" && groups.Count > 1)
                groups.Pop();
            else if (script == 0 && text != "")
                yield return new(text, level);
        }
    }

    private static Dictionary<string, string> ListCommands()
    {
        Dictionary<string, string> commands = new()
        {
            ["-"] = "−",
            [@"\_"] = "_",
            [@"\%"] = "%",
            [@"\,"] = " ",
            [@"\le"] = "≤",
            [@"\leq"] = "≤",
            [@"\ge"] = "≥",
            [@"\geq"] = "≥",
            [@"\approx"] = "≈",
            [@"\times"] = "×",
            [@"\cdot"] = "·",
            [@"\infty"] = "∞",
            [@"\varepsilon"] = "ε",
            [@"\mathrm"] = "",
            [@"\text"] = "",
        };
        foreach (var (index, name) in GreekNames.Split(' ').Index())
        {
            string letter = $"{(char)('α' + index)}";
            commands[$@"\{name}"] = letter;
            commands[$@"\{char.ToUpperInvariant(name[0])}{name[1..]}"] = letter.ToUpperInvariant();
        }

        return commands;
    }

    // No space inside either dollar, and no digit after the last, so that "$5 or $6" is not a formula.
    [GeneratedRegex(@"\$(?=[^\s$])([^$]*[^\s$])\$(?![0-9])")]
    private static partial Regex Formula();

    [GeneratedRegex(@"\\[A-Za-z]+(?: (?=[A-Za-z]))?|\\[_%,]|\p{Cs}\p{Cs}|.")]
    private static partial Regex Token();
}
