using System.Text;
using System.Text.Json;

namespace Ncsa.Decode.Text;

/// <summary>Gives notice, once, of each key of a file that is not read but may have been meant to change the result.</summary>
/// <remarks>Nobody can list what such a key might be called, so the list here is of those that plainly only describe.</remarks>
/// <param name="notice">Is given each notice, with the key's value.</param>
internal sealed class IgnoredKeys(Action<string, LooseValue> notice)
{
    private const int MostNamed = 20, LongestKey = 64, Stem = 4;

    private static readonly string[] DescriptiveStarts =
    [
        "author", "comment", "created", "date", "degrees", "description", "ebn0", "esn0", "info", "label", "load", "meta", "name",
        "note", "phy", "remark", "rssi", "schema", "seed", "sinr", "snr", "source", "time", "title", "tool",
    ];

    private readonly List<byte[]> _named = [];

    /// <param name="keys">An object of the file.</param>
    /// <param name="read">The keys that are read there.</param>
    /// <param name="place">What the object is, such as "a header".</param>
    public void Name(in LooseObject keys, ReadOnlySpan<string> read, string place)
    {
        if (keys.CountOf(read) == keys.Count)
            return;

        for (Utf8JsonReader reader = keys.Whole.Open(); reader.Read() && reader.TokenType == JsonTokenType.PropertyName;)
        {
            bool isRead = LooseObject.Identify(reader, read) >= 0;
            ReadOnlySpan<byte> key = reader.ValueSpan[..Math.Min(reader.ValueSpan.Length, LongestKey)];
            reader.Read();
            var value = new LooseValue(keys.Whole.Json[LooseValue.Pass(ref reader)]);
            if (!isRead && IsNews(key, value))
                notice(Word(key, keys, read, place), value);
        }
    }

    private static bool Describes(ReadOnlySpan<byte> key)
    {
        key = key.TrimStart("_$#/"u8);
        foreach (string start in DescriptiveStarts)
        {
            if (key.Length >= start.Length && Ascii.EqualsIgnoreCase(key[..start.Length], start))
                return true;
        }

        return key.IsEmpty;
    }

    private static bool OnlyDescribes(LooseValue value)
    {
        for (Utf8JsonReader reader = value.Open(); reader.Read();)
        {
            if (reader.TokenType == JsonTokenType.PropertyName && !Describes(reader.ValueSpan))
                return false;
        }

        return true;
    }

    private string Word(ReadOnlySpan<byte> key, LooseObject keys, ReadOnlySpan<string> read, string place)
    {
        _named.Add(key.ToArray());
        string shown = Excerpt.Show(key);
        string? meant = read.ToArray().FirstOrDefault(
            name => keys[name].IsNothing && shown.Contains(name[..Stem], StringComparison.OrdinalIgnoreCase));
        return $"the key \"{shown}\" in {place} is ignored."
            + (meant is null ? "" : $" Did you mean \"{meant}\"?")
            + (_named.Count == MostNamed ? " No more such keys are named." : "");
    }

    private bool IsNews(ReadOnlySpan<byte> key, LooseValue value)
    {
        foreach (byte[] named in _named)
        {
            if (Ascii.EqualsIgnoreCase(key, named) || key.SequenceEqual(named))
                return false;
        }

        return _named.Count < MostNamed && !value.Json.Span.SequenceEqual("null"u8) && !(Describes(key) && OnlyDescribes(value));
    }
}
