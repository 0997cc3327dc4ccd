using System.Text;
using System.Text.Json;
using Ncsa.Decode.Text;

namespace Ncsa.Decode.Files;

/// <summary>A frame file is malformed or past a limit. The message names the line and the cause.</summary>
public sealed class FrameFileException : FormatException
{
    internal FrameFileException(long line, string cause)
        : base($"line {line}: {cause}") => Line = line;

    internal FrameFileException(long line, Exception refusal)
        : this(line, Cause(line, refusal))
    {
    }

    /// <summary>The line, counted from 1, on which the refused header or slot, or the damaged text, starts.</summary>
    public long Line { get; }

    /// <summary>
    /// Whether the file is gzip and its data is damaged. What was read from <see cref="Line"/> on may then be wrong, although it
    /// looked sound: see <see cref="FrameReader.EarlierSlotsAreChecked"/>.
    /// </summary>
    public bool IsDamaged { get; internal init; }

    // The framework appends positions within the object, which mean nothing to the file's author.
    private static string Cause(long line, Exception refusal)
    {
        if (refusal is not JsonException syntax)
            return refusal.Message;

        string place = syntax.LineNumber > 0 ? $"on line {line + syntax.LineNumber}" : $"at byte {syntax.BytePositionInLine + 1}";
        string cause = Before(Before(syntax.Message, " LineNumber: "), " which is not supported");
        return $"invalid JSON {place}: {Excerpt.Show(Encoding.UTF8.GetBytes(cause), limit: 120)}";
    }

    private static string Before(string text, string marker) =>
        text.LastIndexOf(marker, StringComparison.Ordinal) is >= 0 and int end ? text[..end] : text;
}
