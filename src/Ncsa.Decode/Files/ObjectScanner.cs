using System.Buffers;

namespace Ncsa.Decode.Files;

/// <summary>Finds where a JSON object ends while its bytes are still arriving, looking at each byte once.</summary>
/// <remarks>
/// It also stops where an object is plainly broken, so that one cut line does not swallow the rest of the file.
/// Judging the syntax is left to the parser.
/// </remarks>
internal struct ObjectScanner
{
    private static readonly SearchValues<byte> Structure = SearchValues.Create("{}\"\0"u8);

    private int _depth;
    private bool _inString;

    /// <summary>The bytes looked at so far.</summary>
    public int Length { get; private set; }

    /// <summary>Goes on through <paramref name="text"/>, which starts at the opening brace. False: more is needed.</summary>
    public bool TryFindEnd(ReadOnlySpan<byte> text)
    {
        while (Length < text.Length)
        {
            ReadOnlySpan<byte> rest = text[Length..];
            int skipped = _inString ? rest.IndexOfAny("\"\\\n"u8) : rest.IndexOfAny(Structure);
            if (skipped < 0)
            {
                Length = text.Length;
                return false;
            }

            Length += skipped + 1;
            switch (rest[skipped])
            {
                case (byte)'"':
                    _inString = !_inString;
                    break;
                case (byte)'\\':
                    Length++;
                    break;
                case (byte)'{' when _depth == 0 || ValueMayFollow(text[..(Length - 1)]):
                    _depth++;
                    break;
                case (byte)'}' when _depth > 1:
                    _depth--;
                    break;
                default:
                    return true;
            }
        }

        return false;
    }

    private static bool ValueMayFollow(ReadOnlySpan<byte> text) =>
        text.TrimEnd(" \t\r\n"u8)[^1] is (byte)':' or (byte)'[' or (byte)',';
}
