using System.Buffers;
using Ncsa.Decode.Text;

namespace Ncsa.Decode.Files;

/// <summary>Reads a table a word at a time. Spaces, commas and semicolons part words, and # or % starts a comment.</summary>
/// <param name="file">The file, in any compression and encoding of a frame file. It stays open.</param>
/// <param name="name">What errors call it.</param>
internal sealed class WordReader(Stream file, string name) : IDisposable
{
    private const int LongestWord = 64 << 20;

    private static readonly SearchValues<byte> Gaps = SearchValues.Create(" \t\r\n,;\"[]"u8);

    private readonly TextSource _source = new(file);
    private readonly List<byte> _word = [];
    private ReadAhead? _text;
    private long _nextLine = 1;

    /// <summary>The line of the word read last.</summary>
    public long Line { get; private set; }

    public bool IsLastOnLine => _nextLine > Line || !Text.Has(1);

    private ReadAhead Text => _text ??= Open();

    /// <summary>The first line in lower case, if it is a Matrix Market banner. Ask before reading a word.</summary>
    public string? Banner
    {
        get
        {
            Text.Has(128);
            ReadOnlySpan<byte> start = Text.Buffered.TrimStart(" \t\r\n"u8);
            string line = Excerpt.Show(start, limit: 100).Replace("\\x09", " ", StringComparison.Ordinal).ToLowerInvariant();
            return line.TrimStart('%').StartsWith("matrixmarket", StringComparison.Ordinal) ? line : null;
        }
    }

    public FormatException Error(string cause) => new($"{name}, line {Math.Max(Line, 1)}: {cause}.");

    /// <summary>The next word, valid until the one after. It is empty at the end of the file.</summary>
    public ReadOnlySpan<byte> Next()
    {
        if (Line == 0)
            SkipGap();

        int length;
        while ((length = Text.Buffered.IndexOfAny(Gaps)) < 0 && Text.Buffered.Length <= LongestWord && Text.Fill())
        {
        }

        _word.Clear();
        _word.AddRange(length < 0 ? Text.Buffered : Text.Buffered[..length]);
        (Text.Start, Line) = (Text.Start + _word.Count, _word.Count == 0 ? Line : _nextLine);
        if (_word.Count > LongestWord)
            throw Error("this is not a table of text");
        SkipGap();
        return _word.From(0);
    }

    /// <summary>The next word, which must be a whole number in a range.</summary>
    public long Number(string what, long least, long most) => Number(Next(), what, least, most);

    public long Number(ReadOnlySpan<byte> word, string what, long least, long most) =>
        word.IsEmpty ? throw Error($"the file ends before {what}: it is truncated")
        : WholeNumber.Parse(word, out ulong number) is { } problem ? throw Error($"{what}, {Excerpt.Quote(word)}, {problem}")
        : number < (ulong)least || number > (ulong)most ? throw Error($"{what} is {number}, but must be from {least} to {most}")
        : (long)number;

    /// <param name="isPadded">Whether zeros may come first.</param>
    public void ExpectEnd(bool isPadded = false)
    {
        while (Next() is { IsEmpty: false } word)
        {
            if (!isPadded || !word.SequenceEqual("0"u8))
                throw Error($"{Excerpt.Quote(word)} follows the last entry that the file's sizes allow");
        }
    }

    public void Dispose() => _source.Dispose();

    private void SkipGap()
    {
        bool isComment = false;
        for (byte previous = 0; Text.Has(1); previous = Text.Buffered[0], Text.Start++)
        {
            byte next = Text.Buffered[0];
            _nextLine += next == '\r' || (next == '\n' && previous != '\r') ? 1 : 0;
            isComment = next is (byte)'#' or (byte)'%' || (isComment && next is not ((byte)'\r' or (byte)'\n'));
            if (!isComment && !Gaps.Contains(next))
                return;
        }
    }

    private ReadAhead Open()
    {
        var text = new ReadAhead(_source);
        text.SkipByteOrderMark();
        return text;
    }
}
