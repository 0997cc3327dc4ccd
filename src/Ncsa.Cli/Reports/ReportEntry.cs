using System.Collections;
using System.Globalization;

namespace Ncsa.Cli;

/// <summary>One named value of a <see cref="Report"/>.</summary>
internal sealed record ReportEntry(string Key, string? Label, object? Value, string? Format, string Absent)
{
    /// <summary>Whether the value fits one cell.</summary>
    public bool IsFlat => Value is not (Report or Report[]);

    public bool IsNumber => IsNumeric(Value);

    public static bool IsNumeric(object? value) => value is int or uint or long or ulong or float or double or decimal;

    /// <summary>A flat value as text, not yet escaped.</summary>
    public static string Text(object? value, string? format = null) => value switch
    {
        null => "",
        string text => text,
        bool flag => flag ? "true" : "false",
        Enum member => Values.Name(member),

        // A decimal remembers its trailing zeros, which would make 1.50 and 1.5 look like different loads.
        decimal exact => exact.ToString(format ?? "0.############################", CultureInfo.InvariantCulture),
        double rate when format is [.., 'e', '+', '0', '0'] => Rates.Text(rate, format),
        IFormattable number => number.ToString(format, CultureInfo.InvariantCulture),
        IEnumerable items => string.Join(", ", items.Cast<object>().Select(item => Text(item, format))),
        _ => value.ToString() ?? "",
    };
}
