using System.Globalization;
using System.Text;

namespace Ncsa.Decode.Text;

/// <summary>Shows a piece of a file in a message: short, on one line, and with nothing that a terminal would obey.</summary>
internal static class Excerpt
{
    public static string Quote(ReadOnlySpan<byte> text) => $"'{Show(text)}'";

    public static string Show(ReadOnlySpan<byte> text, int limit = 40)
    {
        int lineEnd = text.IndexOfAny("\r\n"u8);
        if (lineEnd > 0)
            text = text[..lineEnd];

        var shown = new StringBuilder();
        foreach (byte character in text)
        {
            if (shown.Length >= limit)
                return $"{shown}...";
            if (character is >= (byte)' ' and <= (byte)'~')
                shown.Append((char)character);
            else
                shown.Append(CultureInfo.InvariantCulture, $"\\x{character:x2}");
        }

        return shown.ToString();
    }
}
