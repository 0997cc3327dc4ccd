using Ncsa.Decode.Text;
using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>Reads the payloads that go with a matrix file, one for each row, into one array.</summary>
/// <remarks>
/// <code>
///   9f767c45      159 118 124 69      %%MatrixMarket matrix array …      the bytes themselves
///   a word a row  a number a symbol   numbers, column by column          in a file named .bin or .raw
/// </code>
/// A number is a byte, or a whole symbol of GF(2^16) or GF(2^32).
/// </remarks>
internal static class PayloadFile
{
    private const int MaxBytes = 256 << 20;
    private const string Advice = "Write a lone number like 16.0, and hexadecimal like 0x10";

    public static List<byte> Read(Stream file, string name, GaloisField field, int rows)
    {
        if (Path.GetExtension(name).ToLowerInvariant() is ".bin" or ".raw")
        {
            var raw = new ReadAhead(file);
            return raw.Has(MaxBytes + 1) ? throw new FormatException($"{name}: {TooLong}.")
                : raw.End > 0 && raw.End % rows == 0 ? [.. raw.Buffered]
                : throw new FormatException($"{name}: its {raw.End} bytes are not {rows} payloads of one length.");
        }

        using var words = new WordReader(file, name);
        try
        {
            return words.Banner is { } banner ? ReadColumns(words, banner, field, rows) : ReadRows(words, field, rows);
        }
        catch (GzipException fault)
        {
            throw words.Error(fault.Message.TrimEnd('.'));
        }
    }

    private static string TooLong => $"the payloads are longer than the limit of {MaxBytes >> 20} MiB";

    private static List<byte> ReadColumns(WordReader words, string banner, GaloisField field, int rows)
    {
        if (!banner.Contains(" array ", StringComparison.Ordinal) || !banner.Contains(" general", StringComparison.Ordinal))
            throw words.Error("payloads in Matrix Market must be a general array");
        int size = field.SymbolBytes, height = (int)words.Number("the number of rows", rows, rows);
        int width = (int)words.Number("the number of columns", 1, MaxBytes / size / height);
        List<byte> columns = [], payloads = [];
        for (int left = height * width; left > 0; left--)
            AddSymbol(words, words.Next(), size, columns);
        words.ExpectEnd();
        for (int at = 0; at < height * width; at++)
            payloads.AddRange(columns.From(size * ((at % width * height) + (at / width)))[..size]);
        return payloads;
    }

    private static List<byte> ReadRows(WordReader words, GaloisField field, int rows)
    {
        List<byte> payloads = [];
        ReadOnlySpan<byte> word = words.Next();

        // Hexadecimal payloads all have the same even number of digits, which numbers such as 0, 1 and 255 do not.
        bool isHex = words.IsLastOnLine && word.Length % 2 == 0 && !word.Contains((byte)'.'), isInDoubt = isHex;
        int count = 0;
        for (int length = 0; !word.IsEmpty; word = words.Next())
        {
            if (word.ContainsAnyExceptInRange((byte)'!', (byte)'~'))
                throw words.Error("this is not text. To give the bytes themselves, end the file's name with .bin");
            isInDoubt &= word[0] != '0' && word.Length == 2 * field.SymbolBytes
                && WholeNumber.Parse(word, out ulong number) is null && number >> (8 * field.SymbolBytes) == 0;
            if (!isHex)
                AddSymbol(words, word, field.SymbolBytes, payloads);
            else if (!words.IsLastOnLine || !TryAddDigits(word, payloads))
                throw words.Error($"{Excerpt.Quote(word)} is not a line of hexadecimal bytes. {Advice}");

            if (payloads.Count > MaxBytes)
                throw words.Error(TooLong);
            if (!words.IsLastOnLine)
                continue;
            int own = payloads.Count - (count * length);
            length = count++ == 0 ? own : length;
            if (own != length)
                throw words.Error($"this payload has {own} bytes, and those before it have {length}");
        }

        return count != rows ? throw words.Error($"there are {count} payloads, but the matrix has {rows} rows")
            : isInDoubt ? throw words.Error($"these may be decimal or hexadecimal. {Advice}")
            : payloads;
    }

    private static bool TryAddDigits(ReadOnlySpan<byte> word, List<byte> payloads)
    {
        word = word is [(byte)'0', (byte)'x' or (byte)'X', _, ..] ? word[2..] : word;
        return word.Length % 2 == 0 && Hex.TryDecode(word, payloads.Extend(word.Length / 2));
    }

    private static void AddSymbol(WordReader words, ReadOnlySpan<byte> word, int size, List<byte> payloads)
    {
        if (word is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..])
            throw words.Error($"{Excerpt.Quote(word)} looks hexadecimal: write a payload as one word, or 0x before each byte");
        long symbol = words.Number(word, size == 1 ? "a byte" : "a symbol", 0, (1L << (8 * size)) - 1);
        for (int shift = 0; shift < 8 * size; shift += 8)
            payloads.Add((byte)(symbol >> shift));
    }
}
