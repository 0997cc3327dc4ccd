using SkiaSharp;

namespace Ncsa.Cli;

/// <summary>Text made inert, broken into lines that fit a width, and measured.</summary>
internal sealed class PlotText
{
    private const int MostLinesOfAPhrase = 3;

    // Shares of the font's size.
    private const float LineHeight = 1.3f, Baseline = 1, ScriptSize = 0.72f, Raised = 0.38f, Lowered = 0.2f;

    private readonly List<Letter[]> _lines = [];
    private readonly float _size;

    /// <summary>Sets each phrase on up to three lines, broken after commas if it can be, and cut short if it must be.</summary>
    public PlotText(float size, float mostWidth, params IEnumerable<string> phrases)
    {
        _size = size;
        foreach (string phrase in phrases)
            Break([.. MathText.Read(SafeText.ForTerminal(phrase))], mostWidth);
    }

    public float Width => _lines.Select(WidthOf).DefaultIfEmpty().Max();

    public float Height => _lines.Count * LineHeight * _size;

    public IEnumerable<string> Lines => _lines.Select(Join);

    /// <summary>Draws the lines from a top edge down, centred on <paramref name="x"/> or starting there.</summary>
    public void Draw(SKCanvas canvas, float x, float top, bool isCentred)
    {
        using var paint = new SKPaint { IsAntialias = true };
        foreach (var (index, line) in _lines.Index())
        {
            float left = isCentred ? x - (WidthOf(line) / 2) : x, y = top + (((index * LineHeight) + Baseline) * _size);
            for (Letter[] rest = line; rest is [{ Level: var level }, ..];)
            {
                Letter[] run = [.. rest.TakeWhile(letter => letter.Level == level)];
                using SKFont font = FontOf(level);
                canvas.DrawText(Join(run), left, y - (level * _size * (level > 0 ? Raised : Lowered)), font, paint);
                (left, rest) = (left + WidthOf(run), rest[run.Length..]);
            }
        }
    }

    private static string Join(Letter[] letters) => string.Concat(letters.Select(letter => letter.Text));

    private void Break(Letter[] rest, float mostWidth)
    {
        for (int line = 1; rest.Length > 0; line++)
        {
            float width = 0;
            int end = Math.Max(rest.TakeWhile(letter => (width += WidthOf(letter)) <= mostWidth).Count(), 1);
            if (end < rest.Length && line == MostLinesOfAPhrase)
            {
                _lines.Add([.. rest[..Math.Max(end - 2, 0)], new("…")]);
                return;
            }

            if (end < rest.Length)
            {
                int[] spaces = [.. Enumerable.Range(1, end).Where(place => rest[place].Text == " ")];
                end = spaces.LastOrDefault(place => place >= end / 2 && rest[place - 1].Text == ",", spaces.LastOrDefault(end));
            }

            _lines.Add(rest[..end]);
            rest = [.. rest[end..].SkipWhile(letter => letter.Text == " ")];
        }
    }

    private float WidthOf(Letter[] letters) => letters.Sum(WidthOf);

    private float WidthOf(Letter letter)
    {
        using SKFont font = FontOf(letter.Level);
        return font.MeasureText(letter.Text);
    }

    // Unhinted, so that a width holds at every scale.
    private SKFont FontOf(int level) => new(PlotFont.Typeface, level == 0 ? _size : ScriptSize * _size)
    {
        Hinting = SKFontHinting.None,
        LinearMetrics = true,
        Subpixel = true,
    };
}
