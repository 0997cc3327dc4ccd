using System.Text;
using System.Text.Json;

namespace Ncsa.Input;

/// <summary>Words a notice, once, for each key of a file that is not read but may have been meant to change the result.</summary>
/// <remarks>Nobody can list what such a key might be called, so the list here is of those that plainly only describe.</remarks>
internal sealed class IgnoredKeys
{
    private const int MostNamed = 20, LongestKey = 64, Stem = 4;

    private static readonly string[] DescriptiveStarts =
    [
        "author", "comment", "created", "date", "degrees", "description", "ebn0", "esn0", "info", "label", "load", "meta", "name",
        "note", "phy", "remark", "rssi", "schema", "seed", "sinr", "snr", "source", "time", "title", "tool",
    ];

    private readonly List<byte[]> _named = [];

    /// <summary>Whether this is the first time that the key comes with a value that may matter.</summary>
    public bool IsNews(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        key = key[..Math.Min(key.Length, LongestKey)];
        foreach (byte[] named in _named)
        {
            if (Ascii.EqualsIgnoreCase(key, named) || key.SequenceEqual(named))
                return false;
        }

        if (_named.Count == MostNamed || value.SequenceEqual("null"u8) || (Describes(key) && OnlyDescribes(value)))
            return false;
        _named.Add(key.ToArray());
        return true;
    }

    /// <summary>The notice for the key that was news last.</summary>
    /// <param name="place">What holds the key, such as "a header".</param>
    /// <param name="absent">The keys that could stand there and do not.</param>
    public string Notice(string place, IEnumerable<string> absent)
    {
        string key = Excerpt.Show(_named[^1]);
        string? meant = absent.FirstOrDefault(name => key.Contains(name[..Stem], StringComparison.OrdinalIgnoreCase));
        return $"the key \"{key}\" in {place} is ignored."
            + (meant is null ? "" : $" Did you mean \"{meant}\"?")
            + (_named.Count == MostNamed ? " No more such keys are named." : "");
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

    private static bool OnlyDescribes(ReadOnlySpan<byte> value)
    {
        var reader = new Utf8JsonReader(value, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        while (reader.Read())
        {
            if (reader.TokenType == JsonTokenType.PropertyName && !Describes(reader.ValueSpan))
                return false;
        }

        return true;
    }
}
