using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>The fast path, for a slot or retry on one line with its keys in the usual order and plain integers.</summary>
/// <remarks>
/// It reports no errors. Whatever it declines goes to <see cref="ObjectParser"/>, which defines the format.
/// </remarks>
internal ref struct PlainSlotParser
{
    private readonly ReadOnlySpan<byte> _text;
    private int _position;

    private PlainSlotParser(ReadOnlySpan<byte> text) => _text = text;

    /// <summary>Parses the slot at the start of <paramref name="text"/> and returns its length, or 0 to decline.</summary>
    // A run of the tool is over in about a second, too soon to wait for tiered compilation.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int TryParse(ReadOnlySpan<byte> text, in FrameHeader header, SlotBuffer slot)
    {
        var parser = new PlainSlotParser(text);
        slot.StartSlot();
        bool parsed = parser.Take('{') && (header.Version == 1 || parser.TakeSlotNumber(slot))
            && (header.IsAnonymous || slot.IsRetry || (parser.Take("\"users\":"u8) && parser.TakeIds(slot) && parser.Take(',')))
            && parser.TakeEquations(slot, header.PacketBytes, header.IsAnonymous) && parser.Take('}');
        return parsed ? parser._position : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TakeSlotNumber(SlotBuffer slot)
    {
        if (!(slot.IsRetry = Take("\"retryOf\":"u8)) && !Take("\"slot\":"u8))
            return true;
        if (!TakeNumber(out ulong number) || number > FrameHeader.MaxSlotNumber)
            return false;
        slot.Number = (long)number;
        return Take(',');
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TakeIds(SlotBuffer slot)
    {
        if (!Take('['))
            return false;
        if (Take(']'))
            return true;

        do
        {
            if (!TakeNumber(out ulong id))
                return false;
            slot.AddUser(id);
        }
        while (Take(','));
        return slot.Degree <= Limits.MaxSlotUsers && Take(']');
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TakeEquations(SlotBuffer slot, int packetBytes, bool isAnonymous)
    {
        if (!(isAnonymous ? Take("\"payloads\":"u8) : Take("\"equations\":"u8)) || !Take('['))
            return false;
        if (Take(']'))
            return true;

        do
        {
            bool isTaken =
                (isAnonymous || (Take("{\"coefficients\":"u8) && TakeCoefficients(slot) && Take(',') && Take("\"payload\":"u8)))
                && TakePayload(slot, packetBytes) && (isAnonymous || Take('}'));
            if (!isTaken)
                return false;
        }
        while (++slot.EquationCount < Limits.MaxSlotEquations && Take(','));
        return Take(']');
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TakeCoefficients(SlotBuffer slot)
    {
        if (!Take('['))
            return false;

        if (slot.IsRetry && slot.EquationCount == 0)
        {
            ReadOnlySpan<byte> rest = _text[_position..];
            slot.Degree = Math.Min(rest[..(rest.IndexOf((byte)']') + 1)].Count((byte)',') + 1, Limits.MaxSlotUsers);
        }

        Span<uint> coefficients = slot.Coefficients.Extend(slot.Degree);
        for (int i = 0; i < coefficients.Length; i++)
        {
            if ((i > 0 && !Take(',')) || !TakeNumber(out ulong value) || value > uint.MaxValue)
                return false;
            coefficients[i] = (uint)value;
        }

        return Take(']');
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TakePayload(SlotBuffer slot, int packetBytes)
    {
        if (!Take('"') || 2L * packetBytes >= _text.Length - _position)
            return false;

        ReadOnlySpan<byte> digits = _text.Slice(_position, 2 * packetBytes);
        _position += digits.Length;
        return Hex.TryDecode(digits, slot.Payloads.Extend(packetBytes)) && _text[_position++] == '"';
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TakeNumber(out ulong number)
    {
        const int MaxDigits = 20;

        SkipSpace();
        ReadOnlySpan<byte> rest = _text[_position..];
        ulong value = 0;
        int length = 0;
        for (uint digit; length < rest.Length && (digit = rest[length] - (uint)'0') <= 9; length++)
            value = (value * 10) + digit;

        _position += length;
        number = value;

        // JSON has no leading zeros. Of the 20-digit numbers that start with 1, those that wrap around end up below 10^19.
        return length == 1
            || (length is > 1 and < MaxDigits && rest[0] != '0')
            || (length == MaxDigits && rest[0] == '1' && value >= 10_000_000_000_000_000_000);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Take(ReadOnlySpan<byte> literal)
    {
        SkipSpace();
        if (!_text[_position..].StartsWith(literal))
            return false;
        _position += literal.Length;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Take(char character)
    {
        if (character is '[' or '"')
            SkipSpace();
        return TakeExactly(character);
    }

    // Python's json.dumps puts a space after each comma and colon.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SkipSpace() => TakeExactly(' ');

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TakeExactly(char character)
    {
        if ((uint)_position >= (uint)_text.Length || _text[_position] != character)
            return false;
        _position++;
        return true;
    }
}
