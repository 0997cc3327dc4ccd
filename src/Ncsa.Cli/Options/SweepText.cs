using System.Text.RegularExpressions;

namespace Ncsa.Cli;

/// <summary>The values of an option such as <c>--load</c>.</summary>
internal static partial class SweepText
{
    private const string Order = "The order is first:step:last.";

    /// <summary>
    /// Values and ranges <c>first:step:last</c>, between commas or spaces. The result is in increasing order, and has no value
    /// twice. Steps are exact decimals, and <c>last</c> counts if one lands on it. Without a minimum, values are positive.
    /// </summary>
    public static decimal[] Parse(string text, decimal max, decimal? min)
    {
        if (DecimalComma().Match(text) is { Success: true } comma)
        {
            throw new FormatException($"'{text}' is ambiguous. Write decimals with a point: {text.Replace(',', '.')}"
                + (comma.Groups["list"].Success ? $". For two values, write {text}.0 or \"[{text}]\"." : "."));
        }

        decimal Read(string value) => min is { } least ? Values.Between(value, least, max) : Values.Positive(value, max);
        SortedSet<decimal> values = [];
        foreach (string item in Items(text))
        {
            values.UnionWith(Expand(item, Read));
            if (values.Count > Values.MaxSweepLength)
                throw TooMany(text);
        }

        return values.Count > 0 ? [.. values] : throw new FormatException($"'{text}' holds no number.");
    }

    /// <summary>Notices for the ranges in accepted text that look like first:last:step.</summary>
    public static IEnumerable<string> Doubts(string text) =>
        from item in Items(text)
        let parts = item.Split(':')
        where parts.Length == 3 && Expand(item, Values.Number).Length == 1 && Swapped(parts) != ""
        select $"'{item}' gives only {parts[0]}. {Order}{Swapped(parts)}";

    private static string[] Items(string text)
    {
        text = string.Join(':', text.Split(':', StringSplitOptions.TrimEntries));
        text = text is ['[', .. var inner, ']'] ? inner : text;
        return text.Split([',', ';', ' ', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
    }

    private static decimal[] Expand(string text, Func<string, decimal> read)
    {
        string[] parts = text.Split(':');
        if (parts.Length == 1)
            return [read(text)];
        if (parts.Length != 3)
            throw new FormatException($"'{text}' is neither one value nor first:step:last, such as 0.5:0.1:2.");

        decimal first = read(parts[0]), step = Values.Number(parts[1]), last = read(parts[2]);
        if (step <= 0)
            throw new FormatException($"The step of '{text}' must be above 0.");
        if (last < first)
            throw new FormatException($"'{text}' ends before it starts. {Order}{Swapped(parts)}");
        if ((last - first) / Values.MaxSweepLength >= step)
            throw TooMany(text);
        return [.. Enumerable.Range(0, (int)((last - first) / step) + 1).Select(index => first + index * step)];
    }

    /// <summary>What to write if a range was meant as first:last:step, or nothing if it makes no sense that way.</summary>
    private static string Swapped(string[] parts) => Values.Number(parts[1]) > Values.Number(parts[0])
        ? $" To go up to {parts[1]} in steps of {parts[2]}, write {parts[0]}:{parts[2]}:{parts[1]}."
        : "";

    private static FormatException TooMany(string text) => new($"'{text}' has more than {Values.MaxSweepLength} values.");

    // 1,5 may be one value or two, and 0,5:0,1:2 is a range. Neither has a point to show that its commas part values.
    [GeneratedRegex(@"^((?<list>[1-9][0-9]*,[0-9]+)|0,[0-9]+|(?=.*,)[0-9]+(,[0-9]+)?(:[0-9]+(,[0-9]+)?){2})\z")]
    private static partial Regex DecimalComma();
}
