using System.Globalization;

namespace Ncsa.Input;

/// <summary>Reads 1, 1.0, 1e+06 or 0x11B as an integer. Nothing passes through floating point, so nothing is rounded.</summary>
internal static class WholeNumber
{
    // Writers that use an exponent print a double, often to 15 digits only: from here on the last digits may be lost.
    private const ulong ExponentLimit = 1_000_000_000_000_000;

    /// <summary>Returns null, or what is wrong with <paramref name="text"/> as the end of a sentence.</summary>
    public static string? Parse(ReadOnlySpan<byte> text, out ulong value)
    {
        const string NotWhole = "is not a whole number";
        const string TooLarge = "does not fit in 64 bits";

        if (text is [(byte)'0', (byte)'x' or (byte)'X', .. var hex])
        {
            bool parsed = ulong.TryParse(hex, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out value);
            return parsed ? null : "is not a hexadecimal number of at most 64 bits";
        }

        value = 0;
        bool negative = Take(ref text, '-');
        ReadOnlySpan<byte> whole = TakeDigits(ref text);
        ReadOnlySpan<byte> fraction = Take(ref text, '.') ? TakeDigits(ref text).TrimEnd((byte)'0') : [];
        bool hasExponent = Take(ref text, 'e') || Take(ref text, 'E');
        long exponent = 0;
        if (whole.IsEmpty || (hasExponent && !TryTakeExponent(ref text, out exponent)) || !text.IsEmpty)
            return NotWhole;

        if (fraction.IsEmpty)
        {
            ReadOnlySpan<byte> significant = whole.TrimEnd((byte)'0');
            if (significant.IsEmpty)
                return null;
            exponent += whole.Length - significant.Length;
            whole = significant;
        }

        if (negative)
            return "is negative";
        long zeros = exponent - fraction.Length;
        if (zeros < 0)
            return NotWhole;
        if (!TryAppend(ref value, whole) || !TryAppend(ref value, fraction))
            return TooLarge;
        for (; zeros > 0; zeros--)
        {
            if (!TryAppend(ref value, "0"u8))
                return TooLarge;
        }

        return hasExponent && value >= ExponentLimit ? "may have been rounded: write it in full, without an exponent" : null;
    }

    private static bool TryAppend(ref ulong value, ReadOnlySpan<byte> digits)
    {
        foreach (byte character in digits)
        {
            uint digit = character - (uint)'0';
            if (value > (ulong.MaxValue - digit) / 10)
                return false;
            value = (value * 10) + digit;
        }

        return true;
    }

    private static bool TryTakeExponent(ref ReadOnlySpan<byte> text, out long exponent)
    {
        int sign = !Take(ref text, '+') && Take(ref text, '-') ? -1 : 1;
        ReadOnlySpan<byte> digits = TakeDigits(ref text);
        ulong size = 0;
        exponent = sign * (TryAppend(ref size, digits) ? (long)Math.Min(size, uint.MaxValue) : uint.MaxValue);
        return !digits.IsEmpty;
    }

    private static ReadOnlySpan<byte> TakeDigits(scoped ref ReadOnlySpan<byte> text)
    {
        int count = 0;
        while (count < text.Length && char.IsAsciiDigit((char)text[count]))
            count++;
        ReadOnlySpan<byte> digits = text[..count];
        text = text[count..];
        return digits;
    }

    private static bool Take(ref ReadOnlySpan<byte> text, char character)
    {
        if (text.IsEmpty || text[0] != character)
            return false;
        text = text[1..];
        return true;
    }
}
