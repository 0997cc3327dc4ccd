using System.Text.Json;

namespace Ncsa.Cli;

/// <summary>Choices whose names have several words, such as <c>top-left</c>.</summary>
internal static class Dashed
{
    public static string Name(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static string Names<T>()
        where T : struct, Enum => string.Join(", ", Enum.GetValues<T>().Select(value => Name(value)));

    public static T Choice<T>(string text)
        where T : struct, Enum => Enum.GetValues<T>().Cast<T?>()
            .FirstOrDefault(value => Name(value!).Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? throw new FormatException($"'{text}' is not one of {Names<T>()}.");
}
