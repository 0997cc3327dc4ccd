using System.Globalization;

namespace Ncsa.Cli;

/// <summary>Loss rates and other shares as text.</summary>
internal static class Rates
{
    /// <summary>In the given format, unless that rounds the rate up to 1, which would say that nothing was recovered.</summary>
    public static string Text(double rate, string format)
    {
        string text = rate.ToString(format, CultureInfo.InvariantCulture);
        for (int decimals = 2; rate < 1 && double.Parse(text, CultureInfo.InvariantCulture) >= 1; decimals++)
            text = rate.ToString($"F{decimals}", CultureInfo.InvariantCulture);
        return text;
    }
}
