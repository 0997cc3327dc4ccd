using System.Globalization;

namespace Ncsa.Decode.Text;

/// <summary>Reads 1, 1.0, 1e+06 or 0x11B as an integer. No value passes through floating point, so none is rounded.</summary>
internal static class WholeNumber
{
    private const NumberStyles Styles =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    // Writers that use an exponent print a double, often to 15 digits only: from here on the last digits may be lost.
    private const ulong ExponentLimit = 1_000_000_000_000_000;

    /// <summary>Returns null, or what is wrong with <paramref name="text"/> as the end of a sentence.</summary>
    public static string? Parse(ReadOnlySpan<byte> text, out ulong value)
    {
        CultureInfo culture = CultureInfo.InvariantCulture;
        if (ulong.TryParse(text, NumberStyles.None, culture, out value))
            return null;
        if (text is [(byte)'0', (byte)'x' or (byte)'X', .. var hex])
        {
            bool parsed = ulong.TryParse(hex, NumberStyles.AllowHexSpecifier, culture, out value);
            return parsed ? null : "is not a hexadecimal number of at most 64 bits";
        }

        if (ulong.TryParse(text, Styles, culture, out value))
        {
            bool isDoubtful = value >= ExponentLimit && text.ContainsAny("eE"u8);
            return isDoubtful ? "may have been rounded: write it in full, without an exponent" : null;
        }

        _ = double.TryParse(text, Styles, culture, out double roughly);
        return roughly < 0 ? "is negative" : roughly >= ulong.MaxValue ? "does not fit in 64 bits" : "is not a whole number";
    }
}
