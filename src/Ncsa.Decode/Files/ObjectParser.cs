using System.Buffers;
using System.Text;
using System.Text.Json;
using Ncsa.Decode.Text;
using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>
/// Parses one header, slot or retry in any accepted spelling, and so defines the format. Refusals are
/// <see cref="FormatException"/>s without a line.
/// </summary>
internal struct ObjectParser(ReadOnlyMemory<byte> text, IgnoredKeys ignored)
{
    private static readonly SearchValues<byte> HexDigits = SearchValues.Create("0123456789abcdefABCDEF"u8);
    private static readonly string[] HeaderKeys =
        ["format", "version", "field", "polynomial", "packetBytes", "userCount", "slots"];
    private static readonly string[] SecondHeaderKeys = [.. HeaderKeys, "anonymous"];
    private static readonly string[] AnonymousHeaderKeys = [.. SecondHeaderKeys, "slotCount", "span"];
    private static readonly string[] SlotKeys = ["users", "equations"];
    private static readonly string[] NumberedKeys = [.. SlotKeys, "slot", "retryOf"];
    private static readonly string[] AnonymousKeys = ["payloads", "slot", "retryOf"];
    private static readonly string[] EquationKeys = ["coefficients", "payload"];
    private static readonly string[] AllKeys = [.. NumberedKeys, "payloads", .. AnonymousHeaderKeys];

    private LooseObject _top = new(new(text), AllKeys);

    /// <summary>Whether the object starts a frame. After a failed <see cref="FindKeys"/>, whether its sound part does.</summary>
    public readonly bool IsHeader => _top.CountOf("users", "equations", "payloads") > 0
        ? NamesOurFormat
        : _top.CountOf("format", "version", "field", "packetBytes") > 0;

    /// <summary>Where a header holds its frame's slots, if it does. Its <c>"slots"</c> may as well be a count.</summary>
    public readonly LooseValue? InnerSlots => Mentions(_top["slots"], "users", "equations", "payloads") ? _top["slots"] : null;

    private readonly bool NamesOurFormat => Ascii.EqualsIgnoreCase(_top["format"].Lone.Text, FrameHeader.Format);

    /// <summary>What a notice adds about the value of a key that is ignored.</summary>
    public static string Hint(LooseValue ignored) => Mentions(ignored, EquationKeys)
        ? " So are the equations in it: slots follow their header, or stand in its \"slots\"."
        : "";

    public static string WrongWidth(int equation, int coefficients, int users) =>
        $"equation {equation} has {Count(coefficients, "coefficient")} for {Count(users, "user")}";

    /// <exception cref="JsonException">The text is not one JSON object.</exception>
    public void FindKeys()
    {
        _top.Find(new() { AllowTrailingCommas = true });
        RefuseTwice(_top);
    }

    /// <param name="countsUsers">Whether <c>userCount</c> applies. If not, it may be of any size.</param>
    public readonly FrameHeader ParseHeader(bool countsUsers)
    {
        if (!NamesOurFormat)
            throw new FormatException($"a header needs \"format\":\"{FrameHeader.Format}\"");

        ulong version = Required("version", ulong.MaxValue);
        if (version is < 1 or > FrameHeader.NewestVersion)
        {
            string problem = version > 1 ? "is newer than this program" : "does not exist";
            throw new FormatException($"frame file version {version} {problem}; it reads versions 1 and 2");
        }

        bool isAnonymous = version > 1 && (_top["anonymous"].Lone.Truth ?? Optional("anonymous", 1)) == 1;
        string[] read = isAnonymous ? AnonymousHeaderKeys : version > 1 ? SecondHeaderKeys : HeaderKeys;
        bool readsSlots = InnerSlots is not null || !_top["slots"].Json.Span.ContainsAny("{\""u8);
        ignored.Name(_top, readsSlots ? read : [.. read.Except(["slots"])], "a header");

        long order = (long)Required("field", long.MaxValue);
        var field = GaloisField.Create(order, (long)(Optional("polynomial", long.MaxValue) ?? 0));
        var header = new FrameHeader(field, (int)Required("packetBytes", (ulong)Limits.MaxPacketBytes))
        {
            Version = (int)version,
            UserCount = countsUsers ? (int?)Optional("userCount", (ulong)Limits.MaxUsers) : null,
            SlotCount = isAnonymous ? (int?)Optional("slotCount", int.MaxValue) : null,
            Span = isAnonymous ? (int?)Optional("span", int.MaxValue) : null,
        };
        if (isAnonymous && !header.IsAnonymous)
            throw new FormatException("an anonymous header needs \"slotCount\", or without frames \"span\"");
        return header.FindFault() is { } fault ? throw new FormatException(fault) : header;
    }

    public readonly void ParseSlot(in FrameHeader header, SlotBuffer slot)
    {
        string[] read = header.IsAnonymous ? AnonymousKeys : header.Version > 1 ? NumberedKeys : SlotKeys;
        RefuseMisplacedKeys(header, read);
        ignored.Name(_top, read, header.Version > 1 || _top["slot"].IsNothing ? "a slot" : "a slot of version 1");

        slot.StartSlot();
        if (header.Version > 1)
        {
            ulong? number = Optional("slot", FrameHeader.MaxSlotNumber), retryOf = Optional("retryOf", FrameHeader.MaxSlotNumber);
            if (retryOf is not null && (number is not null || !_top["users"].IsNothing))
                throw new FormatException("a retry has the users of its \"retryOf\": leave out \"slot\" and \"users\"");
            (slot.Number, slot.IsRetry) = ((long?)(retryOf ?? number) ?? -1, retryOf is not null);
        }

        foreach (LooseValue user in (header.IsAnonymous ? default : _top["users"]).Items)
        {
            if (slot.Degree == Limits.MaxSlotUsers)
                throw new FormatException($"the slot has more users than the limit of {Limits.MaxSlotUsers}");
            slot.AddUser(Number(user, "user id", ulong.MaxValue));
        }

        // MATLAB drops the outer brackets of a matrix that has one row.
        LooseValue list = _top[header.IsAnonymous ? "payloads" : "equations"];
        if (header.IsAnonymous && list.Items is var items && items.MoveNext() && items.Current.IsNumber)
        {
            ParsePayload(list, header.PacketBytes, slot);
            return;
        }

        foreach (LooseValue item in list.Items)
        {
            if (slot.EquationCount == Limits.MaxSlotEquations)
                throw new FormatException($"the slot has more equations than the limit of {Limits.MaxSlotEquations}");
            ParsePayload(header.IsAnonymous ? item : ParseEquation(item, slot), header.PacketBytes, slot);
        }
    }

    /// <summary>Whether one of the keys stands anywhere in a value, at any depth.</summary>
    private static bool Mentions(LooseValue value, params ReadOnlySpan<string> keys)
    {
        for (Utf8JsonReader reader = value.Json.IsEmpty ? default : value.Open(); !value.Json.IsEmpty && reader.Read();)
        {
            if (reader.TokenType == JsonTokenType.PropertyName && LooseObject.Identify(reader, keys) >= 0)
                return true;
        }

        return false;
    }

    private static void RefuseTwice(in LooseObject keys)
    {
        if (keys.Twice is { } key)
            throw new FormatException($"the key \"{key}\" appears twice");
    }

    private static ulong Number(LooseValue value, string what, ulong limit)
    {
        if (!value.IsNumber && !value.IsString)
            throw new FormatException($"{what} must be a whole number, not {value}");
        if (WholeNumber.Parse(value.Text, out ulong number) is { } problem)
            throw new FormatException($"{what} {value} {problem}");
        return number <= limit ? number : throw new FormatException($"{what} {number} is above the limit of {limit}");
    }

    /// <summary>Parses a payload, which ends its equation.</summary>
    private static void ParsePayload(LooseValue value, int packetBytes, SlotBuffer slot)
    {
        if (packetBytes > 0 && value.IsNothing)
            throw new FormatException($"equation {slot.EquationCount} has no \"payload\"");
        string? problem =
            value.Lone.IsString ? ParseDigits(value.Lone.Text, packetBytes, slot) : ParseBytes(value, packetBytes, slot);
        if (problem is not null)
            throw new FormatException($"the payload of equation {slot.EquationCount} {problem}");
        slot.EquationCount++;
    }

    private static string? ParseDigits(ReadOnlySpan<byte> digits, int packetBytes, SlotBuffer slot)
    {
        if (digits.Length == (2L * packetBytes) + 2 && Ascii.EqualsIgnoreCase(digits[..2], "0x"u8))
            digits = digits[2..];
        if (digits.Length == 2L * packetBytes && Hex.TryDecode(digits, slot.Payloads.Extend(packetBytes)))
            return null;

        return digits.IndexOfAnyExcept(HexDigits) is >= 0 and int bad
            ? $"is not hexadecimal: character {bad + 1} is {Excerpt.Quote(digits.Slice(bad, 1))}"
            : $"has length {digits.Length}, but packetBytes {packetBytes} needs {2L * packetBytes} hex digits";
    }

    // Unlike other numbers, a byte may not be a string: "10" could be ten or sixteen.
    private static string? ParseBytes(LooseValue list, int packetBytes, SlotBuffer slot)
    {
        int before = slot.Payloads.Count;
        foreach (LooseValue item in list.Items)
        {
            if (!item.IsNumber || item.Whole is not (<= byte.MaxValue and ulong number))
                return $"must be a hexadecimal string or a list of numbers from 0 to 255, not {item}";
            slot.Payloads.Add((byte)number);
        }

        int count = slot.Payloads.Count - before;
        return count == packetBytes ? null : $"lists {Count(count, "byte")}, but packetBytes is {packetBytes}";
    }

    private static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    // Any key may be left out, but a misspelt or misplaced one must not pass for a slot with nothing in it.
    private readonly void RefuseMisplacedKeys(in FrameHeader header, string[] read)
    {
        string list = header.IsAnonymous ? "payloads" : "equations";
        string content = header.IsAnonymous ? "payloads" : "coefficients and payloads";
        if (_top.CountOf(list) == 0 && Mentions(_top.Whole, EquationKeys))
            throw new FormatException($"a slot's {content} belong in a list named \"{list}\"");
        if (_top.CountOf(list) == 0 && _top.CountOf("payloads") > 0 && (header.Version > 1 || _top.CountOf(read) == 0))
            throw new FormatException("a slot of \"payloads\" needs a header with \"version\":2 and \"anonymous\":true");
        if (header.IsAnonymous && _top.CountOf(SlotKeys) > 0)
            throw new FormatException("an anonymous slot has \"payloads\" alone, and no \"users\" or \"equations\"");
        if (_top.CountOf(read) == 0 && _top.Count > 0)
        {
            throw new FormatException("this is neither a header, with \"format\", nor a slot, with "
                + (header.IsAnonymous ? "\"payloads\"" : "\"users\" and \"equations\""));
        }

        if (header.Version == 1 && _top.CountOf("users") == 0 && _top.CountOf("retryOf") > 0 && !_top[list].IsNothing)
            throw new FormatException("a retry needs a header with \"version\":2");
    }

    /// <summary>Parses the coefficients, and returns the payload.</summary>
    private readonly LooseValue ParseEquation(LooseValue equation, SlotBuffer slot)
    {
        if (!equation.IsObject)
            throw new FormatException($"equation {slot.EquationCount} must be an object, not {equation}");
        var keys = LooseObject.Of(equation, EquationKeys);
        RefuseTwice(keys);
        ignored.Name(keys, EquationKeys, "an equation");

        // A retry does not list its users, so its first equation tells how many there are.
        bool setsDegree = slot.IsRetry && slot.EquationCount == 0;
        int count = 0;
        foreach (LooseValue item in keys["coefficients"].Items)
        {
            uint coefficient = item.Truth ?? (uint)Number(item, "coefficient", uint.MaxValue);
            slot.Degree += setsDegree && count < Limits.MaxSlotUsers ? 1 : 0;
            if (count++ < slot.Degree)
                slot.Coefficients.Add(coefficient);
        }

        if (count != slot.Degree)
            throw new FormatException(WrongWidth(slot.EquationCount, count, slot.Degree));
        return keys["payload"];
    }

    private readonly ulong Required(string key, ulong limit) =>
        Optional(key, limit) ?? throw new FormatException($"the header has no \"{key}\"");

    private readonly ulong? Optional(string key, ulong limit) => _top[key].IsNothing ? null : Number(_top[key].Lone, key, limit);
}
