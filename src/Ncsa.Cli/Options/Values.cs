using System.Globalization;

namespace Ncsa.Cli;

/// <summary>
/// Reads the values of options, the same way in every locale. Each throws a <see cref="FormatException"/> that says why.
/// </summary>
internal static class Values
{
    /// <summary>The most values that a sweep or list may hold.</summary>
    public const int MaxSweepLength = 10_000;

    public const string Thousands = "Write thousands like 1000, 1_000 or 1e3.";

    /// <summary>A whole number, which may be written 1000000, 1_000_000 or 1e6.</summary>
    public static int Integer(string text, int min, int max = int.MaxValue) => (int)Whole(text, min, max);

    /// <inheritdoc cref="Integer"/>
    public static long Long(string text, long min, long max = long.MaxValue) => (long)Whole(text, min, max);

    /// <summary>An unsigned number in decimal, or in hexadecimal after 0x.</summary>
    public static ulong Unsigned(string text)
    {
        if (!text.StartsWith("0x", StringComparison.OrdinalIgnoreCase))
            return (ulong)Whole(text, 0, ulong.MaxValue);
        return ulong.TryParse(text.AsSpan(2), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out ulong value)
            ? value
            : throw new FormatException($"'{text}' is not a hexadecimal number of at most 64 bits.");
    }

    /// <summary>A number exactly as written, so that 0.1 is a tenth.</summary>
    public static decimal Number(string text)
    {
        string digits = text.Replace("_", "", StringComparison.Ordinal);
        if (decimal.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value))
            return value;

        bool huge = double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double rough)
            && !double.IsNaN(rough);
        throw new FormatException(
            huge ? $"'{text}' is out of range."
            : text.Contains(',', StringComparison.Ordinal) ? $"'{text}' is not one number. Write decimals with a point."
            : $"'{text}' is not a number.");
    }

    /// <summary>A number above 0 and at most <paramref name="max"/>.</summary>
    public static decimal Positive(string text, decimal max = decimal.MaxValue) => Number(text) switch
    {
        <= 0 => throw new FormatException($"'{text}' must be above 0."),
        var value when value > max => throw new FormatException($"'{text}' must be at most {max}."),
        var value => value,
    };

    /// <summary>A number from <paramref name="min"/> to <paramref name="max"/>.</summary>
    public static decimal Between(string text, decimal min, decimal max) => Number(text) switch
    {
        var value when value < min => throw new FormatException($"'{text}' must be at least {min}."),
        var value when value > max => throw new FormatException($"'{text}' must be at most {max}."),
        var value => value,
    };

    /// <inheritdoc cref="SweepText.Parse"/>
    public static decimal[] Sweep(string text, decimal max = 1_000_000, decimal? min = null) => SweepText.Parse(text, max, min);

    /// <summary>Values between commas, none twice. In square brackets, spaces separate them too.</summary>
    public static T[] List<T>(string text, Func<string, T> parse)
    {
        string[] items = text.Trim() is ['[', .. var inner, ']'] && inner.Trim(',', ' ') != ""
            ? inner.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries)
            : text.Split(',', StringSplitOptions.TrimEntries);
        if (items.Length > MaxSweepLength)
            throw new FormatException($"The list has more than {MaxSweepLength} values.");

        if (items.Skip(1).Any(item => item is ['0', _, _] && item.All(char.IsAsciiDigit)))
            throw new FormatException($"In '{text}', commas separate values. {Thousands}");

        T[] values = [.. items.Select(parse)];
        return values.Distinct().Count() == values.Length ? values : throw new FormatException($"'{text}' repeats a value.");
    }

    /// <summary>A member of an enumeration, by its <see cref="Name"/> in any letter case.</summary>
    public static T Choice<T>(string text)
        where T : struct, Enum
    {
        foreach (T value in Enum.GetValues<T>())
        {
            if (string.Equals(Name(value), text, StringComparison.OrdinalIgnoreCase))
                return value;
        }

        throw new FormatException($"'{text}' is not one of {Names<T>()}.");
    }

    /// <summary>How the tool spells a member of an enumeration, such as a decoder.</summary>
    public static string Name(Enum value) => value.ToString().ToLowerInvariant();

    public static string Names<T>()
        where T : struct, Enum => string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant();

    public static bool IsAll(string text) => text.Equals("all", StringComparison.OrdinalIgnoreCase);

    public static string Path(string text) => text.Length > 0 ? text : throw new FormatException("The file name is empty.");

    private static decimal Whole(string text, decimal min, decimal max)
    {
        if (text.Contains(',', StringComparison.Ordinal))
            throw new FormatException($"'{text}' is not one whole number. {Thousands}");

        return decimal.IsInteger(Number(text))
            ? Between(text, min, max)
            : throw new FormatException($"'{text}' is not a whole number.");
    }
}
