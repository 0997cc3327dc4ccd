using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>
/// Parses one header or slot in any accepted spelling. Refusals are <see cref="FormatException"/>s without a line.
/// </summary>
/// <remarks>Keys come in any order, so a first pass checks the syntax and notes where each value lies.</remarks>
internal ref struct ObjectParser(ReadOnlySpan<byte> text)
{
    private static readonly string[] KeyNames =
        ["format", "version", "field", "polynomial", "packetBytes", "userCount", "users", "equations", "coefficients", "payload"];

    private static readonly SearchValues<byte> HexDigits = SearchValues.Create("0123456789abcdefABCDEF"u8);

    private readonly ReadOnlySpan<byte> _text = text;
    private Keys _top;

    private enum Key { Format, Version, Field, Polynomial, PacketBytes, UserCount, Users, Equations, Coefficients, Payload }

    /// <summary>Whether the object starts a frame. After a failed <see cref="FindKeys"/>, whether its sound part does.</summary>
    public readonly bool IsHeader => _top.Has(Key.Users) || _top.Has(Key.Equations)
        ? NamesOurFormat
        : _top.Has(Key.Format) || _top.Has(Key.Version) || _top.Has(Key.Field) || _top.Has(Key.PacketBytes);

    private readonly bool NamesOurFormat =>
        Ascii.EqualsIgnoreCase(JsonValue.Text(JsonValue.Open(Value(Key.Format))), FrameHeader.Format);

    /// <exception cref="JsonException">The text is not one JSON object.</exception>
    public void FindKeys()
    {
        Utf8JsonReader reader = JsonValue.Open(_text);
        _top.Find(ref reader);
    }

    public readonly FrameHeader ParseHeader()
    {
        if (!NamesOurFormat)
            throw new FormatException($"a header needs \"format\":\"{FrameHeader.Format}\"");

        ulong version = Required(Key.Version, ulong.MaxValue);
        if (version != FrameHeader.Version)
        {
            string problem = version > FrameHeader.Version ? "is newer than this program" : "does not exist";
            throw new FormatException($"frame file version {version} {problem}; it reads version {FrameHeader.Version}");
        }

        long order = (long)Required(Key.Field, long.MaxValue);
        var field = GaloisField.Create(order, (long)(Optional(Key.Polynomial, long.MaxValue) ?? 0));
        int packetBytes = (int)Required(Key.PacketBytes, (ulong)Limits.MaxPacketBytes);
        if (packetBytes % field.SymbolBytes != 0)
            throw new FormatException($"packetBytes {packetBytes} is not a multiple of {field.SymbolBytes}, as {field} needs");
        return new(field, packetBytes, (int?)Optional(Key.UserCount, (ulong)Limits.MaxUsers));
    }

    public readonly void ParseSlot(int packetBytes, SlotBuffer slot)
    {
        // Either key may be left out, but a misspelt or misplaced one must not pass for a slot with nothing in it.
        if (!_top.Has(Key.Equations) && MentionsAnEquation())
            throw new FormatException("a slot's coefficients and payloads belong in a list named \"equations\"");
        if (!_top.Has(Key.Users) && !_top.Has(Key.Equations) && _top.Count > 0)
            throw new FormatException("this is neither a header, with \"format\", nor a slot, with \"users\" and \"equations\"");

        slot.Clear();
        for (Utf8JsonReader users = JsonValue.Open(Value(Key.Users)); JsonValue.NextItem(ref users, slot.IdCount);)
        {
            if (slot.IdCount == Limits.MaxSlotUsers)
                throw new FormatException($"the slot has more users than the limit of {Limits.MaxSlotUsers}");
            slot.AddId(JsonValue.Number(users, "user id", ulong.MaxValue));
        }

        ReadOnlySpan<byte> list = Value(Key.Equations);
        Utf8JsonReader equations = JsonValue.Open(list);
        for (int index = 0; JsonValue.NextItem(ref equations, index); index++)
        {
            if (index == Limits.MaxSlotEquations)
                throw new FormatException($"the slot has more equations than the limit of {Limits.MaxSlotEquations}");
            if (equations.TokenType != JsonTokenType.StartObject)
                throw new FormatException($"equation {index} must be an object, not {JsonValue.Describe(equations)}");

            var keys = default(Keys);
            keys.Find(ref equations);
            ParseCoefficients(keys.Value(Key.Coefficients, list), index, slot);
            ParsePayload(keys.Value(Key.Payload, list), index, packetBytes, slot);
        }
    }

    private static void ParseCoefficients(ReadOnlySpan<byte> list, int equation, SlotBuffer slot)
    {
        int count = 0;
        for (Utf8JsonReader reader = JsonValue.Open(list); JsonValue.NextItem(ref reader, count); count++)
        {
            uint coefficient = (uint)JsonValue.Number(reader, "coefficient", uint.MaxValue);
            if (count < slot.IdCount)
                slot.AddCoefficient(coefficient);
        }

        if (count != slot.IdCount)
            throw new FormatException($"equation {equation} has {Count(count, "coefficient")} for {Count(slot.IdCount, "user")}");
    }

    private static void ParsePayload(ReadOnlySpan<byte> value, int equation, int packetBytes, SlotBuffer slot)
    {
        Utf8JsonReader reader = JsonValue.Open(value);
        if (reader.TokenType == JsonTokenType.None)
            throw new FormatException($"equation {equation} has no \"payload\"");
        if (reader.TokenType != JsonTokenType.String)
            throw new FormatException($"{Name()} must be a hexadecimal string, not {JsonValue.Describe(reader)}");

        ReadOnlySpan<byte> digits = JsonValue.Text(reader);
        if (digits.Length == 2L * packetBytes && Hex.TryDecode(digits, slot.AddPayload(packetBytes)))
            return;

        int bad = digits.IndexOfAnyExcept(HexDigits);
        throw new FormatException(bad >= 0
            ? $"{Name()} is not hexadecimal: character {bad + 1} is {Excerpt.Quote(digits.Slice(bad, 1))}"
            : $"{Name()} has length {digits.Length}, but packetBytes {packetBytes} needs {2L * packetBytes} hex digits");

        string Name() => $"the payload of equation {equation}";
    }

    private static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    private readonly bool MentionsAnEquation()
    {
        for (Utf8JsonReader reader = JsonValue.Open(_text); reader.Read();)
        {
            bool isKey = reader.TokenType == JsonTokenType.PropertyName;
            if (isKey && (Key)JsonValue.IndexOfKey(reader, KeyNames) is Key.Coefficients or Key.Payload)
                return true;
        }

        return false;
    }

    private readonly ReadOnlySpan<byte> Value(Key key) => _top.Value(key, _text);

    private readonly ulong Required(Key key, ulong limit) =>
        Optional(key, limit) ?? throw new FormatException($"the header has no \"{KeyNames[(int)key]}\"");

    private readonly ulong? Optional(Key key, ulong limit) =>
        JsonValue.IsNothing(Value(key)) ? null : JsonValue.Number(JsonValue.Open(Value(key)), KeyNames[(int)key], limit);

    /// <summary>Where the value of each known key of one object lies.</summary>
    private struct Keys
    {
        private Ranges _values;
        private int _seen;

        /// <summary>The number of keys, known or not.</summary>
        public int Count { get; private set; }

        public readonly bool Has(Key key) => (_seen & (1 << (int)key)) != 0;

        public readonly ReadOnlySpan<byte> Value(Key key, ReadOnlySpan<byte> text) => text[_values[(int)key]];

        public void Find(ref Utf8JsonReader reader)
        {
            for (; reader.Read() && reader.TokenType == JsonTokenType.PropertyName; Count++)
            {
                int key = JsonValue.IndexOfKey(reader, KeyNames);
                if (key < 0)
                {
                    reader.Skip();
                    continue;
                }

                if (Has((Key)key))
                    throw new FormatException($"the key \"{KeyNames[key]}\" appears twice");
                _seen |= 1 << key;
                _values[key] = JsonValue.SkipValue(ref reader);
            }
        }
    }

    [InlineArray((int)Key.Payload + 1)]
    private struct Ranges
    {
        private Range _first;
    }
}
