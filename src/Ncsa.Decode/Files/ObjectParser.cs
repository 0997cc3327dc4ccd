using System.Buffers;
using System.Text;
using System.Text.Json;
using Ncsa.Input;
using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>
/// Parses one header or slot in any accepted spelling. Refusals are <see cref="FormatException"/>s without a line.
/// </summary>
/// <remarks>Keys come in any order, so a first pass checks the syntax and notes where each value lies.</remarks>
internal ref struct ObjectParser(ReadOnlySpan<byte> text, IgnoredKeys ignored, Action<string> notice)
{
    private static readonly SearchValues<byte> HexDigits = SearchValues.Create("0123456789abcdefABCDEF"u8);

    private readonly ReadOnlySpan<byte> _text = text;
    private ObjectKeys _top;

    /// <summary>Whether the object starts a frame. After a failed <see cref="FindKeys"/>, whether its sound part does.</summary>
    public readonly bool IsHeader =>
        _top.HasAny(Key.OfSlot) ? NamesOurFormat : _top.HasAny(Key.Format | Key.Version | Key.Field | Key.PacketBytes);

    /// <summary>Where a header holds its frame's slots, if it does. Its <c>"slots"</c> may as well be a count.</summary>
    public readonly Range? InnerSlots => ObjectKeys.Mentions(Value(Key.Slots), Key.OfSlot) ? _top[Key.Slots] : null;

    private readonly bool NamesOurFormat =>
        Ascii.EqualsIgnoreCase(JsonValue.Text(JsonValue.OpenSingle(Value(Key.Format))), FrameHeader.Format);

    /// <exception cref="JsonException">The text is not one JSON object.</exception>
    public void FindKeys()
    {
        Utf8JsonReader reader = JsonValue.Open(_text);
        _top.Find(ref reader);
    }

    /// <param name="countsUsers">Whether <c>userCount</c> applies. If not, it may be of any size.</param>
    public readonly FrameHeader ParseHeader(bool countsUsers)
    {
        if (!NamesOurFormat)
            throw new FormatException($"a header needs \"format\":\"{FrameHeader.Format}\"");

        ulong version = Required(Key.Version, ulong.MaxValue);
        if (version is < 1 or > FrameHeader.NewestVersion)
        {
            string problem = version > 1 ? "is newer than this program" : "does not exist";
            throw new FormatException($"frame file version {version} {problem}; it reads up to {FrameHeader.NewestVersion}");
        }

        bool ignoresSlots = Value(Key.Slots).ContainsAny("{\""u8) && InnerSlots is null;
        bool isAnonymous = version > 1 && !JsonValue.IsNothing(Value(Key.Anonymous))
            && JsonValue.Coefficient(JsonValue.OpenSingle(Value(Key.Anonymous))) != 0;
        Key read = Key.OfHeader | (ignoresSlots ? 0 : Key.Slots) | (version > 1 ? Key.Anonymous : 0);
        NameIgnored(_text, _top, isAnonymous ? read | Key.SlotCount | Key.Span : read, "a header");

        long order = (long)Required(Key.Field, long.MaxValue);
        var field = GaloisField.Create(order, (long)(Optional(Key.Polynomial, long.MaxValue) ?? 0));
        int packetBytes = (int)Required(Key.PacketBytes, (ulong)Limits.MaxPacketBytes);
        var header = new FrameHeader(field, packetBytes)
        {
            Version = (int)version,
            SlotCount = isAnonymous ? (int?)Optional(Key.SlotCount, int.MaxValue) : null,
            Span = isAnonymous ? (int?)Optional(Key.Span, int.MaxValue) : null,
        };
        if (isAnonymous && !header.IsAnonymous)
            throw new FormatException("an anonymous header needs \"slotCount\", or without frames \"span\"");
        return header.FindFault() is { } fault
            ? throw new FormatException(fault)
            : header with { UserCount = countsUsers ? (int?)Optional(Key.UserCount, (ulong)Limits.MaxUsers) : null };
    }

    public readonly void ParseSlot(in FrameHeader header, SlotBuffer slot)
    {
        int packetBytes = header.PacketBytes;
        Key numbers = header.Version > 1 ? Key.Slot | Key.RetryOf : 0;
        slot.StartSlot();
        if (header.Version > 1)
        {
            ulong? retryOf = Optional(Key.RetryOf, FrameHeader.MaxSlotNumber);
            slot.Number = (long?)(retryOf ?? Optional(Key.Slot, FrameHeader.MaxSlotNumber)) ?? -1;
            slot.IsRetry = retryOf is not null;
        }

        if (header.IsAnonymous)
        {
            NameIgnored(_text, _top, Key.Payloads | numbers, "a slot");
            ReadOnlySpan<byte> payloads = Value(Key.Payloads);
            for (Utf8JsonReader item = JsonValue.Open(payloads); JsonValue.NextItem(ref item, slot.EquationCount); slot.EquationCount++)
                ParseDigits(JsonValue.Text(item), packetBytes, slot);
            return;
        }

        // Either key may be left out, but a misspelt or misplaced one must not pass for a slot with nothing in it.
        if (!_top.HasAny(Key.Equations) && ObjectKeys.Mentions(_text, Key.OfEquation))
            throw new FormatException("a slot's coefficients and payloads belong in a list named \"equations\"");
        if (!_top.HasAny(Key.OfSlot | numbers) && _top.Count > 0)
            throw new FormatException("this is neither a header, with \"format\", nor a slot, with \"users\" and \"equations\"");
        NameIgnored(_text, _top, Key.OfSlot | numbers, "a slot");

        for (Utf8JsonReader users = JsonValue.Open(Value(Key.Users)); JsonValue.NextItem(ref users, slot.Degree);)
        {
            if (slot.Degree == Limits.MaxSlotUsers)
                throw new FormatException($"the slot has more users than the limit of {Limits.MaxSlotUsers}");
            slot.AddUser(JsonValue.Number(users, "user id", ulong.MaxValue));
        }

        ReadOnlySpan<byte> list = Value(Key.Equations);
        for (Utf8JsonReader item = JsonValue.Open(list); JsonValue.NextItem(ref item, slot.EquationCount); slot.EquationCount++)
        {
            if (slot.EquationCount == Limits.MaxSlotEquations)
                throw new FormatException($"the slot has more equations than the limit of {Limits.MaxSlotEquations}");
            if (item.TokenType != JsonTokenType.StartObject)
                throw new FormatException($"equation {slot.EquationCount} must be an object, not {JsonValue.Describe(item)}");

            var (keys, start) = (default(ObjectKeys), (int)item.TokenStartIndex);
            keys.Find(ref item);
            NameIgnored(list[start..], keys, Key.OfEquation, "an equation");
            ParseCoefficients(list[keys[Key.Coefficients]], slot);
            ParsePayload(list[keys[Key.Payload]], packetBytes, slot);
        }
    }

    public static string WrongWidth(int equation, int coefficients, int users) =>
        $"equation {equation} has {Count(coefficients, "coefficient")} for {Count(users, "user")}";

    private static void ParseCoefficients(ReadOnlySpan<byte> list, SlotBuffer slot)
    {
        int count = 0;
        for (Utf8JsonReader reader = JsonValue.Open(list); JsonValue.NextItem(ref reader, count); count++)
        {
            uint coefficient = JsonValue.Coefficient(reader);
            if (slot.IsRetry && slot.EquationCount == 0 && count < Limits.MaxSlotUsers)
                slot.Degree++;
            if (count < slot.Degree)
                slot.Coefficients.Add(coefficient);
        }

        if (count != slot.Degree)
            throw new FormatException(WrongWidth(slot.EquationCount, count, slot.Degree));
    }

    private static void ParsePayload(ReadOnlySpan<byte> value, int packetBytes, SlotBuffer slot)
    {
        Utf8JsonReader reader = JsonValue.OpenSingle(value);
        if (reader.TokenType == JsonTokenType.String)
            ParseDigits(JsonValue.Text(reader), packetBytes, slot);
        else if (packetBytes > 0 && JsonValue.IsNothing(value))
            throw new FormatException($"equation {slot.EquationCount} has no \"payload\"");
        else
            ParseBytes(value, packetBytes, slot);
    }

    private static void ParseDigits(ReadOnlySpan<byte> digits, int packetBytes, SlotBuffer slot)
    {
        if (digits.Length == (2L * packetBytes) + 2 && Ascii.EqualsIgnoreCase(digits[..2], "0x"u8))
            digits = digits[2..];
        if (digits.Length == 2L * packetBytes && Hex.TryDecode(digits, slot.Payloads.Extend(packetBytes)))
            return;

        int bad = digits.IndexOfAnyExcept(HexDigits);
        throw PayloadError(slot, bad >= 0
            ? $"is not hexadecimal: character {bad + 1} is {Excerpt.Quote(digits.Slice(bad, 1))}"
            : $"has length {digits.Length}, but packetBytes {packetBytes} needs {2L * packetBytes} hex digits");
    }

    // Unlike other numbers, a byte may not be a string: "10" could be ten or sixteen.
    private static void ParseBytes(ReadOnlySpan<byte> list, int packetBytes, SlotBuffer slot)
    {
        int count = 0;
        for (Utf8JsonReader reader = JsonValue.Open(list); JsonValue.NextItem(ref reader, count); count++)
        {
            if (reader.TokenType != JsonTokenType.Number || WholeNumber.Parse(reader.ValueSpan, out ulong number) is not null
                || number > byte.MaxValue)
            {
                throw PayloadError(
                    slot, $"must be a hexadecimal string or a list of numbers from 0 to 255, not {JsonValue.Describe(reader)}");
            }

            slot.Payloads.Add((byte)number);
        }

        if (count != packetBytes)
            throw PayloadError(slot, $"lists {Count(count, "byte")}, but packetBytes is {packetBytes}");
    }

    private static FormatException PayloadError(SlotBuffer slot, string problem) =>
        new($"the payload of equation {slot.EquationCount} {problem}");

    private static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    /// <summary>Gives notice of the keys that are not read, in the object at the start of the text.</summary>
    private readonly void NameIgnored(ReadOnlySpan<byte> json, in ObjectKeys keys, Key read, string place)
    {
        if (keys.HasOnly(read))
            return;

        for (Utf8JsonReader reader = JsonValue.Open(json); reader.Read() && reader.TokenType == JsonTokenType.PropertyName;)
        {
            bool isRead = (ObjectKeys.Identify(reader) & read) != 0;
            ReadOnlySpan<byte> key = reader.ValueSpan, value = json[JsonValue.SkipValue(ref reader)];
            if (isRead || !ignored.IsNews(key, value))
                continue;

            string hint = ObjectKeys.Mentions(value, Key.OfEquation)
                ? " So are the equations in it: slots follow their header, or stand in its \"slots\"."
                : "";
            notice(ignored.Notice(place, keys.Absent(read)) + hint);
        }
    }

    private readonly ReadOnlySpan<byte> Value(Key key) => _text[_top[key]];

    private readonly ulong Required(Key key, ulong limit) =>
        Optional(key, limit) ?? throw new FormatException($"the header has no \"{ObjectKeys.NameOf(key)}\"");

    private readonly ulong? Optional(Key key, ulong limit) => JsonValue.IsNothing(Value(key))
        ? null
        : JsonValue.Number(JsonValue.OpenSingle(Value(key)), ObjectKeys.NameOf(key), limit);
}
