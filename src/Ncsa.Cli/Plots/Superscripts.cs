using System.Text.RegularExpressions;

namespace Ncsa.Cli;

internal static partial class Superscripts
{
    /// <summary>Sets each exponent as print does: x^10 becomes x¹⁰.</summary>
    public static string Raise(string text) => Exponent().Replace(text, match =>
        string.Concat(match.Value.Skip(1).Select(symbol => symbol == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[symbol - '0'])));

    [GeneratedRegex(@"\^-?[0-9]+")]
    private static partial Regex Exponent();
}
