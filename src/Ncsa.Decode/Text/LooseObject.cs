using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;

namespace Ncsa.Decode.Text;

/// <summary>The values that a JSON object has for some known keys, which may come in any order and any letter case.</summary>
/// <param name="whole">The object.</param>
/// <param name="names">The known keys, at most 32.</param>
internal struct LooseObject(LooseValue whole, string[] names)
{
    private Ranges _values;
    private uint _seen;

    public readonly LooseValue Whole => whole;

    /// <summary>The number of keys, known or not.</summary>
    public int Count { get; private set; }

    /// <summary>The first known key that came twice. Its last value stands.</summary>
    public string? Twice { get; private set; }

    public readonly LooseValue this[string name] => new(whole.Json[_values[IndexOf(name)]]);

    public static LooseObject Of(LooseValue whole, string[] names)
    {
        var found = new LooseObject(whole, names);
        found.Find(LooseValue.Syntax);
        return found;
    }

    /// <summary>Which of <paramref name="names"/> the key under the reader is, or −1.</summary>
    public static int Identify(in Utf8JsonReader reader, ReadOnlySpan<string> names)
    {
        ReadOnlySpan<byte> key = LooseValue.Unescape(reader);
        int index = names.Length - 1;
        while (index >= 0 && !Ascii.EqualsIgnoreCase(key, names[index]))
            index--;
        return index;
    }

    /// <summary>Reads the object. If its syntax is wrong, this throws, and the keys before the fault are known.</summary>
    public void Find(JsonReaderOptions syntax)
    {
        for (Utf8JsonReader reader = whole.Open(syntax); reader.Read() && reader.TokenType == JsonTokenType.PropertyName; Count++)
        {
            int index = Identify(reader, names);
            uint bit = index < 0 ? 0 : 1u << index;
            Twice ??= (_seen & bit) != 0 ? names[index] : null;
            _seen |= bit;
            reader.Read();
            Range value = LooseValue.Pass(ref reader);
            if (index >= 0)
                _values[index] = value;
        }
    }

    /// <summary>How many of these keys the object has.</summary>
    public readonly int CountOf(params ReadOnlySpan<string> keys)
    {
        int count = 0;
        foreach (string key in keys)
            count += (int)(_seen >> IndexOf(key)) & 1;
        return count;
    }

    private readonly int IndexOf(string name)
    {
        int index = 0;
        while (names[index] != name)
            index++;
        return index;
    }

    [InlineArray(32)]
    private struct Ranges
    {
        private Range _first;
    }
}
