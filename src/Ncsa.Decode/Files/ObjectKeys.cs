using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Ncsa.Decode.Files;

/// <summary>The keys of a frame file. Several can be combined into a set.</summary>
[Flags]
internal enum Key
{
    None = 0,
    Format = 1 << 0,
    Version = 1 << 1,
    Field = 1 << 2,
    Polynomial = 1 << 3,
    PacketBytes = 1 << 4,
    UserCount = 1 << 5,
    Slots = 1 << 6,
    Users = 1 << 7,
    Equations = 1 << 8,
    Coefficients = 1 << 9,
    Payload = 1 << 10,
    Slot = 1 << 11,
    RetryOf = 1 << 12,
    Payloads = 1 << 13,
    Anonymous = 1 << 14,
    SlotCount = 1 << 15,
    Span = 1 << 16,
    OfHeader = Format | Version | Field | Polynomial | PacketBytes | UserCount,
    OfSlot = Users | Equations,
    OfEquation = Coefficients | Payload,
}

/// <summary>Where the value of each known key of one object lies.</summary>
internal struct ObjectKeys
{
    private static readonly string[] Names =
    [
        "format", "version", "field", "polynomial", "packetBytes", "userCount", "slots",
        "users", "equations", "coefficients", "payload", "slot", "retryOf", "payloads", "anonymous", "slotCount", "span",
    ];

    private Ranges _values;
    private Key _seen;

    /// <summary>The number of keys, known or not.</summary>
    public int Count { get; private set; }

    public readonly Range this[Key key] => _values[IndexOf(key)];

    public static string NameOf(Key key) => Names[IndexOf(key)];

    /// <summary>The key under the reader, in any letter case.</summary>
    public static Key Identify(in Utf8JsonReader reader) =>
        JsonValue.IndexOfKey(reader, Names) is >= 0 and int index ? (Key)(1 << index) : Key.None;

    /// <summary>Whether one of the keys stands anywhere in a value, at any depth.</summary>
    public static bool Mentions(ReadOnlySpan<byte> value, Key keys)
    {
        for (Utf8JsonReader reader = JsonValue.Open(value); !value.IsEmpty && reader.Read();)
        {
            if (reader.TokenType == JsonTokenType.PropertyName && (Identify(reader) & keys) != 0)
                return true;
        }

        return false;
    }

    public readonly bool HasAny(Key keys) => (_seen & keys) != 0;

    public readonly bool HasOnly(Key keys) => Count == BitOperations.PopCount((uint)(_seen & keys));

    /// <summary>The names of those of the keys that the object lacks.</summary>
    public readonly IEnumerable<string> Absent(Key keys)
    {
        int absent = (int)(keys & ~_seen);
        return Names.Where((_, index) => ((absent >> index) & 1) != 0);
    }

    /// <summary>Reads from the start of an object to its end.</summary>
    public void Find(ref Utf8JsonReader reader)
    {
        for (; reader.Read() && reader.TokenType == JsonTokenType.PropertyName; Count++)
        {
            Key key = Identify(reader);
            if (key == Key.None)
            {
                reader.Skip();
                continue;
            }

            if (HasAny(key))
                throw new FormatException($"the key \"{NameOf(key)}\" appears twice");
            _seen |= key;
            _values[IndexOf(key)] = JsonValue.SkipValue(ref reader);
        }
    }

    private static int IndexOf(Key key) => BitOperations.TrailingZeroCount((int)key);

    [InlineArray(17)]
    private struct Ranges
    {
        private Range _first;
    }
}
