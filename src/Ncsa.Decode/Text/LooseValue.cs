using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Ncsa.Decode.Text;

/// <summary>A JSON value of sound syntax, read as MATLAB, R and other tools may have respelt it. The default is absent.</summary>
/// <remarks>
/// <code>
///   meant    [7]   7     []            7
///   written  7     [7]   null, absent  7.0, 7e0, "7", "0x7"
/// </code>
/// Frame files, layer files and simulation results all get their spellings from here. Nothing is allocated.
/// </remarks>
internal readonly struct LooseValue(ReadOnlyMemory<byte> json)
{
    public static JsonReaderOptions Syntax => new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    /// <summary>The value as it is written.</summary>
    public ReadOnlyMemory<byte> Json => json;

    public bool IsObject => json.Span is [(byte)'{', ..];

    public bool IsList => json.Span is [(byte)'[', ..];

    public bool IsString => json.Span is [(byte)'"', ..];

    public bool IsNumber => json.Span is [(byte)'-' or (>= (byte)'0' and <= (byte)'9'), ..];

    /// <summary>Whether the value is absent, null, or MATLAB's null, the empty list.</summary>
    public bool IsNothing => IsList ? !Items.MoveNext() : json.Span is [] or [(byte)'n', ..];

    /// <summary>The items of a list. MATLAB writes a list of one as a bare value.</summary>
    public ItemReader Items => new(this);

    /// <summary>A lone value, which R writes as a list of one.</summary>
    public LooseValue Lone => IsList && Items is var items && items.MoveNext() && items.Current is var item && !items.MoveNext()
        ? item
        : this;

    /// <summary>What a number or a string says. Anything else is empty.</summary>
    public ReadOnlySpan<byte> Text =>
        !IsString ? IsNumber ? json.Span : [] : json.Span.Contains((byte)'\\') ? Unescape(Open()) : json.Span[1..^1];

    /// <summary>The value of true or false, which is how a logical matrix is written.</summary>
    public uint? Truth => json.Span switch { [(byte)'t', ..] => 1, [(byte)'f', ..] => 0, _ => null };

    /// <summary>The exact whole number that the value spells, if it does.</summary>
    public ulong? Whole => WholeNumber.Parse(Text, out ulong number) is null ? number : null;

    /// <summary>The number that the value spells, or NaN.</summary>
    public double Real =>
        double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : Whole ?? double.NaN;

    /// <summary>Reads a file that is one value. It stops at the first fault, such as line 2 of a huge frame file.</summary>
    /// <exception cref="JsonException">The syntax is wrong. The text is still in <paramref name="file"/>.</exception>
    public static LooseValue Read(ReadAhead file)
    {
        file.SkipByteOrderMark();
        var (state, sound) = (new JsonReaderState(Syntax), 0);
        for (bool hasMore = true; hasMore;)
        {
            hasMore = file.Fill();
            var reader = new Utf8JsonReader(file.Buffered[sound..], isFinalBlock: !hasMore, state);
            while (reader.Read())
            {
            }

            (state, sound) = (reader.CurrentState, sound + (int)reader.BytesConsumed);
        }

        Utf8JsonReader whole = new LooseValue(file.Memory).Open();
        return new(file.Memory[Pass(ref whole)]);
    }

    /// <summary>Passes over the value that starts under the reader, and returns where it lies.</summary>
    public static Range Pass(ref Utf8JsonReader reader)
    {
        int start = (int)reader.TokenStartIndex;
        reader.Skip();
        return start..(int)reader.BytesConsumed;
    }

    /// <summary>The key or string under the reader.</summary>
    public static ReadOnlySpan<byte> Unescape(scoped in Utf8JsonReader reader)
    {
        try
        {
            return reader.ValueIsEscaped ? Encoding.UTF8.GetBytes(reader.GetString()!) : reader.ValueSpan;
        }
        catch (InvalidOperationException)
        {
            // Not Unicode, so it is none of our keys or values, and its raw form matches none either.
            return reader.ValueSpan;
        }
    }

    /// <summary>A reader on the first token.</summary>
    public Utf8JsonReader Open(JsonReaderOptions? syntax = null)
    {
        var reader = new Utf8JsonReader(json.Span, syntax ?? Syntax);
        reader.Read();
        return reader;
    }

    /// <summary>The value as a message shows it.</summary>
    public override string ToString() =>
        IsList ? "a list" : IsObject ? "an object" : Excerpt.Quote(IsString ? json.Span[1..^1] : json.Span);

    /// <summary>Steps through a list, for <c>foreach</c>.</summary>
    public ref struct ItemReader(LooseValue list)
    {
        private Utf8JsonReader _reader = list.IsList ? list.Open() : default;

        public LooseValue Current { get; private set; }

        public readonly ItemReader GetEnumerator() => this;

        public bool MoveNext()
        {
            bool found = list.IsList
                ? _reader.Read() && _reader.TokenType != JsonTokenType.EndArray
                : Current.Json.IsEmpty && !list.IsNothing;
            if (found)
                Current = list.IsList ? new(list.Json[Pass(ref _reader)]) : list;
            return found;
        }

        public List<LooseValue> ToList()
        {
            List<LooseValue> items = [];
            while (MoveNext())
                items.Add(Current);
            return items;
        }
    }
}
