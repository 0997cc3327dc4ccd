namespace Ncsa.Cli;

internal static class Plural
{
    /// <summary>The noun in the form that goes with <paramref name="count"/>.</summary>
    public static string Of(long count, string noun) => count == 1 ? noun : $"{noun}s";

    /// <summary>The count and its noun, such as "2 slots".</summary>
    public static string Count(long count, string noun) => $"{count} {Of(count, noun)}";
}
