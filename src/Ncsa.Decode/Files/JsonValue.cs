using System.Text;
using System.Text.Json;
using Ncsa.Input;

namespace Ncsa.Decode.Files;

/// <summary>Reads the frame file's values from JSON tokens. A refused value throws <see cref="FormatException"/>.</summary>
internal static class JsonValue
{
    /// <summary>A reader on the first token of a value. On <see cref="JsonTokenType.None"/> if the value is absent.</summary>
    public static Utf8JsonReader Open(ReadOnlySpan<byte> value)
    {
        var reader = new Utf8JsonReader(value, new JsonReaderOptions { AllowTrailingCommas = true });
        if (!value.IsEmpty)
            reader.Read();
        return reader;
    }

    /// <summary>Like <see cref="Open"/>, but on the item of a list of one, which is how R writes a lone value.</summary>
    public static Utf8JsonReader OpenSingle(ReadOnlySpan<byte> value)
    {
        Utf8JsonReader whole = Open(value), item = whole;
        if (whole.TokenType != JsonTokenType.StartArray || !item.Read() || item.TokenType == JsonTokenType.EndArray)
            return whole;

        Utf8JsonReader next = item;
        return next.Read() && next.TokenType == JsonTokenType.EndArray && next.CurrentDepth == 0 ? item : whole;
    }

    /// <summary>Steps through a list. MATLAB writes a list of one as a bare value; null and an absent value are empty.</summary>
    public static bool NextItem(ref Utf8JsonReader list, int index)
    {
        if (list.TokenType == JsonTokenType.StartArray && index == 0)
            return list.Read() && list.TokenType != JsonTokenType.EndArray;
        if (index == 0)
            return list.TokenType is not (JsonTokenType.None or JsonTokenType.Null);
        return list.CurrentDepth > 0 && list.Read() && list.TokenType != JsonTokenType.EndArray;
    }

    /// <summary>Whether a value is absent, null, or MATLAB's null, the empty list.</summary>
    public static bool IsNothing(ReadOnlySpan<byte> value)
    {
        Utf8JsonReader reader = Open(value);
        return !NextItem(ref reader, 0);
    }

    /// <summary>The whole number under the reader, which may be written as a string.</summary>
    public static ulong Number(in Utf8JsonReader reader, string what, ulong limit)
    {
        if (reader.TokenType is not (JsonTokenType.Number or JsonTokenType.String))
            throw new FormatException($"{what} must be a whole number, not {Describe(reader)}");
        if (WholeNumber.Parse(Text(reader), out ulong value) is { } problem)
            throw new FormatException($"{what} {Excerpt.Quote(reader.ValueSpan)} {problem}");
        return value <= limit ? value : throw new FormatException($"{what} {value} is above the limit of {limit}");
    }

    /// <summary>A coefficient: a whole number, or an entry of a logical matrix.</summary>
    public static uint Coefficient(in Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.True => 1,
        JsonTokenType.False => 0,
        _ => (uint)Number(reader, "coefficient", uint.MaxValue),
    };

    /// <summary>The text of a number, string or key, with escapes resolved.</summary>
    public static ReadOnlySpan<byte> Text(scoped in Utf8JsonReader reader)
    {
        if (!reader.ValueIsEscaped)
            return reader.ValueSpan;

        byte[] text = new byte[reader.ValueSpan.Length];
        try
        {
            return text.AsSpan(0, reader.CopyString(text));
        }
        catch (InvalidOperationException)
        {
            // Not Unicode, so it is none of our keys or values, and its raw form matches none either.
            return reader.ValueSpan;
        }
    }

    /// <summary>Which of <paramref name="names"/> the key under the reader is, in any letter case, or -1.</summary>
    public static int IndexOfKey(in Utf8JsonReader reader, ReadOnlySpan<string> names)
    {
        ReadOnlySpan<byte> key = Text(reader);
        for (int i = 0; i < names.Length; i++)
        {
            if (Ascii.EqualsIgnoreCase(key, names[i]))
                return i;
        }

        return -1;
    }

    /// <summary>Passes over the value of the key under the reader, and returns where it lies.</summary>
    public static Range SkipValue(ref Utf8JsonReader reader)
    {
        reader.Read();
        int start = (int)reader.TokenStartIndex;
        reader.Skip();
        return start..(int)reader.BytesConsumed;
    }

    public static string Describe(in Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.StartArray => "a list",
        JsonTokenType.StartObject => "an object",
        _ => Excerpt.Quote(reader.ValueSpan),
    };
}
