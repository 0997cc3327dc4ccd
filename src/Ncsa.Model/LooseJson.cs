using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Ncsa.Input;

namespace Ncsa.Model;

/// <summary>Gives layer files and simulation results the spellings that a frame file has.</summary>
internal static class LooseJson
{
    public static JsonDocumentOptions Syntax => new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    /// <summary>The text of a file as UTF-8, from gzip and any Unicode encoding. Reads may throw a FormatException.</summary>
    public static Stream OpenText(Stream file) => new TextSource(file);

    /// <summary>Whether a value is null, or MATLAB's null, the empty list.</summary>
    public static bool IsNothing(this JsonElement value) => !value.Items().Any();

    /// <summary>The items of a list. MATLAB writes a list of one as a bare value, and null is an empty list.</summary>
    public static IEnumerable<JsonElement> Items(this JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Array => value.EnumerateArray(),
        JsonValueKind.Null => [],
        _ => [value],
    };

    /// <summary>A lone value, which R writes as a list of one.</summary>
    public static JsonElement Lone(this JsonElement value) =>
        value.ValueKind == JsonValueKind.Array && value.GetArrayLength() == 1 ? value[0] : value;

    // Keys and strings are taken raw, because unescaping one throws if it holds half a surrogate pair.
    public static ReadOnlySpan<byte> RawName(this JsonProperty property) => JsonMarshal.GetRawUtf8PropertyName(property);

    public static bool IsNamed(this JsonProperty property, string key) => Ascii.EqualsIgnoreCase(property.RawName(), key);

    /// <summary>A lone number or string as it is written, without quotes. Anything else is empty.</summary>
    public static ReadOnlySpan<byte> RawText(this JsonElement value) => (value = value.Lone()).ValueKind switch
    {
        JsonValueKind.Number => JsonMarshal.GetRawUtf8Value(value),
        JsonValueKind.String => JsonMarshal.GetRawUtf8Value(value)[1..^1],
        _ => [],
    };

    /// <summary>The exact whole number that a value spells, if it does.</summary>
    public static ulong? AsWhole(this JsonElement value) =>
        WholeNumber.Parse(value.RawText(), out ulong number) is null ? number : null;

    /// <summary>The number that a value spells, or NaN.</summary>
    public static double AsNumber(this JsonElement value) =>
        double.TryParse(value.RawText(), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : value.AsWhole() ?? double.NaN;
}
