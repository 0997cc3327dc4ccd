using System.Globalization;
using System.Text;

namespace Ncsa.Cli;

/// <summary>Keeps text that came from a user or a file from being taken for commands by whatever displays it.</summary>
internal static class SafeText
{
    /// <summary>
    /// Spells out control, line-breaking and direction-changing characters, so that the text is one inert line.
    /// </summary>
    public static string ForTerminal(string text)
    {
        var safe = new StringBuilder(text.Length);
        foreach (Rune rune in text.EnumerateRunes())
        {
            bool active = Rune.GetUnicodeCategory(rune) is UnicodeCategory.Control or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
            if (active || rune.Value is 0xFFFE or 0xFFFF)
                safe.Append(CultureInfo.InvariantCulture, $"\\u{rune.Value:x4}");
            else
                safe.Append(rune.ToString());
        }

        return safe.ToString();
    }

    /// <summary>One CSV cell. Text that a spreadsheet would run as a formula gets a leading apostrophe.</summary>
    public static string ForCsv(string text)
    {
        text = ForTerminal(text);
        if (text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..])
            text = "'" + text;
        return text.AsSpan().ContainsAny(",;\"") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
