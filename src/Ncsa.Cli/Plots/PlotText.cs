namespace Ncsa.Cli;

/// <summary>Makes text inert, and breaks it into lines that fit a figure.</summary>
internal static class PlotText
{
    // A generous mean width of a letter, as a share of the font's size.
    private const double LetterWidth = 0.52;
    private const int MostLinesOfAPhrase = 3, MostPhrases = 30;

    /// <summary>Each line of the text as a <see cref="Phrase"/>.</summary>
    public static string Caption(string text, int width, float fontSize) =>
        string.Join('\n', text.Split('\n').Take(MostPhrases).Select(line => Phrase(line, width, fontSize)));

    /// <summary>The text on up to three lines, broken after commas if it can be, and cut short if it must be.</summary>
    public static string Phrase(string text, int width, float fontSize)
    {
        int letters = (int)(width / (LetterWidth * fontSize));
        List<string> lines = [];
        text = SafeText.ForTerminal(text);
        while (text.Length > letters && lines.Count < MostLinesOfAPhrase - 1)
        {
            int comma = text.LastIndexOf(", ", letters, StringComparison.Ordinal) + 1, space = text.LastIndexOf(' ', letters);
            int end = comma > letters / 2 ? comma : space > 0 ? space : Whole(text, letters);
            lines.Add(text[..end]);
            text = text[end..].TrimStart();
        }

        lines.Add(text.Length <= letters ? text : text[..Whole(text, letters - 1)] + "…");
        return string.Join('\n', lines);
    }

    // Half of a surrogate pair is no text.
    private static int Whole(string text, int end) => char.IsLowSurrogate(text[end]) ? end - 1 : end;
}
