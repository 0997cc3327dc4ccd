using System.Globalization;
using System.Text.RegularExpressions;

namespace Ncsa.Model;

/// <summary>Says what to write in place of text that stands for a degree distribution, but not for exactly one.</summary>
internal static partial class DegreeHints
{
    private const int LongestList = 120;

    /// <summary>The error for a scheme's name, a bare list of probabilities or decimal commas, or else null.</summary>
    public static string? ForRefused(string text) => ForScheme(text.Trim()) ?? ForVector(text.Trim())
        ?? (DecimalComma().IsMatch(text) ? "Decimals take a point, as in 0.5." : null);

    /// <summary>The notice for terms that were named λ, and are read as Λ all the same.</summary>
    /// <param name="terms">The coefficients, by exponent or by the key of a list.</param>
    /// <param name="isPolynomial">In λ(x), the edges of users of degree d go with x^(d−1).</param>
    public static string ForEdgePerspective(Dictionary<int, double> terms, bool isPolynomial)
    {
        int shift = isPolynomial ? 1 : 0;
        var users = terms.ToDictionary(term => term.Key + shift, term => term.Value / (term.Key + shift));
        double sum = users.Values.Sum();
        var rounded = users.ToDictionary(term => term.Key, term => double.Parse(
            (term.Value / sum).ToString("G6", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));
        return "λ usually means the edge perspective, but this was read as Λ, the share of users with each degree. "
            + $"If it is the edge perspective, write Λ(x)={DegreeDistribution.Format(rounded.OrderBy(term => term.Key))}.";
    }

    private static string? ForScheme(string text)
    {
        if (Scheme().Match(text) is not { Success: true } match)
            return null;

        string copies = match.Groups["copies"].Value;
        return $"'{text}' names a scheme, not its degrees. " + match.Groups["name"].Value.ToUpperInvariant() switch
        {
            "IRSA" or "NCSA" => "Write a distribution such as 0.5x^2+0.28x^3+0.22x^8, or have 'ncsa optimize' design one.",
            "SA" or "ALOHA" => "Write x for one copy.",
            _ when copies != "" => $"Write x^{copies} for {copies} copies.",
            _ => "Write x^2 for two copies, or x^3 for three.",
        };
    }

    // Python counts the places of a list from 0 and MATLAB from 1.
    private static string? ForVector(string text)
    {
        string[] items = text.Trim('[', ']', '(', ')', '{', '}')
            .Split([',', ';', ' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        if (items.Length < 2 || !items.All(item => Probability().IsMatch(item)))
            return null;

        var terms = items.Index().Where(term => double.Parse(term.Item, CultureInfo.InvariantCulture) > 0).ToArray();
        string From(int first) => string.Join(',', terms.Select(term => $"{term.Index + first}:{term.Item}"));
        return "A bare list does not say which degree comes first. " + (terms.Length == 0 || From(1).Length > LongestList
            ? "Name the degrees, as in 2:0.5,3:0.5."
            : terms[0].Index == 0 ? $"Write {From(1)} if it starts at degree 1."
            : $"Write {From(0)} if it starts at degree 0, or {From(1)} if at 1.");
    }

    [GeneratedRegex(
        @"(?i)^(slotted[-_ ]?)?(?<name>crdsa|dsa|regular|irsa|ncsa|aloha|sa)(\+\+|[-:_ (]?(?<copies>[0-9]{1,5})\)?)?\z")]
    private static partial Regex Scheme();

    [GeneratedRegex(@"^([01](\.[0-9]*)?|\.[0-9]+|[0-9](\.[0-9]*)?[eE]-[0-9]{1,3})\z")]
    private static partial Regex Probability();

    // A row of a spreadsheet in German or French.
    [GeneratedRegex(@"(?m)^[0-9]+[\t ;]+0,[0-9]+\r?$")]
    private static partial Regex DecimalComma();
}
