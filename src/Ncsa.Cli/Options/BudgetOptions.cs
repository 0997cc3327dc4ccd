using System.CommandLine;
using Ncsa.Decode;

namespace Ncsa.Cli;

/// <summary>The options that bound the dense work of the <c>inactivation</c> and <c>gaussian</c> decoders.</summary>
internal static class BudgetOptions
{
    private const string Units = "KMGT";

    public static Option<int> MaxInactivated() => new ValueOption<int>(
        "--max-inactivated", "N", "The most users that the inactivation decoder carries as unknowns.",
        text => Values.Integer(text, 0), $"{new DecoderOptions().MaxInactivated}");

    public static Option<long> MaxMemory() => new ValueOption<long>(
        "--max-memory", "SIZE", "The most memory for the dense system of gaussian or inactivation, such as 512M or 4G.",
        ParseSize, $"{new DecoderOptions().MaxDenseBytes >> 20}M");

    /// <summary>Bytes, or a number with K, M, G or T for powers of 1024, which B or iB may follow.</summary>
    private static long ParseSize(string text)
    {
        string number = text.ToUpperInvariant().TrimEnd('B').TrimEnd('I');
        int power = number.Length > 1 ? Units.IndexOf(number[^1], StringComparison.Ordinal) + 1 : 0;
        long unit = 1L << (10 * power);
        try
        {
            return (long)(Values.Positive(power > 0 ? number[..^1] : number, long.MaxValue / unit) * unit);
        }
        catch (FormatException)
        {
            throw new FormatException($"'{text}' is not a size such as 512M or 4G.");
        }
    }
}
