using System.Globalization;
using System.Text.RegularExpressions;

namespace Ncsa.Model;

/// <summary>Reads a degree distribution as people write one: in a shell, in a script, or copied from a paper.</summary>
internal sealed partial class DegreeParser(string text)
{
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹";

    // Rounding explains half a unit of the last written digit in each term. Whatever the digits, a sum within the first
    // bound is taken for rounding, and one beyond the second for a mistake.
    private const double AlwaysRounding = 0.001, NeverRounding = 0.02, MostProbable = 1 + AlwaysRounding;

    private static readonly string[] Spacing =
        ["$", @"\,", @"\;", @"\!", @"\ ", "~", "&", @"\\", @"\(", @"\)", @"\[", @"\]", "...", "\"", "'", "\u200B", "\uFEFF"];

    private static readonly string[] Variables = ["x", "𝑥"];
    private static readonly string[] Functions = ["@(x)", "lambda x:"];
    private static readonly string[] Times = ["*", ".*", "∗", "·", "⋅", "×", @"\cdot", @"\times"];

    // Lists come as Python, NumPy, MATLAB and spreadsheets print them, and none of this changes what they mean.
    private static readonly string[] Brackets =
        ["{", "}", "[", "]", "(", ")", "|", "np.float64", "np.float32", "np.int64", "np.int32", "array"];

    private readonly Dictionary<int, double> _terms = [];
    private int _position;
    private int _decimals;
    private bool _namesEdges;

    public List<string> Notices { get; } = [];

    public Dictionary<int, double> Parse()
    {
        if (AtEnd())
            throw new FormatException("The degree distribution is empty. Write it like 0.5x^2+0.28x^3+0.22x^8.");
        Match name = Name().Match(text, _position);
        _position += name.Length;
        _namesEdges = name.Groups["edge"].Success;
        Accept(Functions);
        SkipSpacing();

        Match columns = Columns().Match(text, _position);
        _position += columns.Length;
        bool isList = columns.Success || text.AsSpan(_position).Contains(':');
        if (isList)
            ReadList(columns.Success);
        else
            ReadPolynomial();

        _terms.Remove(0);
        double sum = _terms.Values.Sum();
        double tolerance = Math.Clamp(_terms.Count * 0.5 * Math.Pow(10, -_decimals), AlwaysRounding, NeverRounding);
        if (Math.Abs(sum - 1) > tolerance + 1e-12)
            throw new FormatException(string.Create(CultureInfo.InvariantCulture, $"The probabilities sum to {sum:G10}, not 1."));
        if (_namesEdges)
            Notices.Add(DegreeHints.ForEdgePerspective(_terms, isPolynomial: !isList));
        return _terms;
    }

    private void ReadList(bool inColumns)
    {
        SkipBrackets();
        do
        {
            int start = _position;
            double degree = NextIs(char.IsAsciiDigit) ? ReadNumber() : throw Unexpected("a degree");
            SkipBrackets();
            if (inColumns)
                Accept(",", ";");
            else
                Expect(":");
            SkipBrackets();
            int share = _position;
            Add(degree, start, Accept("Fraction(") ? ReadRatio(",") : ReadRatio("/"), share);
            SkipBrackets();
            Accept(",", ";");
            SkipBrackets();
        }
        while (!AtEnd());
    }

    private void ReadPolynomial()
    {
        do
            ReadTerm();
        while (Accept("+"));

        // A formula brings along the punctuation of its sentence or statement.
        int end = _position;
        if (Accept(".", ",", ";") && !AtEnd())
            _position = end;
        if (!AtEnd())
            throw Unexpected("'+' or the end");
    }

    // SymPy divides last: 7*x**3/25, and in LaTeX \frac{7 x^{3}}{25}.
    private void ReadTerm()
    {
        SkipSpacing();
        int start = _position;
        Match fraction = FractionOfTerm().Match(text, _position);
        _position += fraction.Length;
        double probability = 1;
        if (!Accept(Variables))
        {
            probability = ReadFactor();
            Accept(Times);
            if (!Accept(Variables))
            {
                // NumPy prints the constant term, which is 0.
                if (probability == 0 && NextIs(next => next == '+'))
                    return;
                throw probability > MostProbable ? NoProbability(start) : Unexpected("'x'", HintForMissingVariable());
            }
        }

        var (degree, place) = ReadExponent();
        if (fraction.Success)
            Expect("}");
        Add(degree, place, probability / (fraction.Success ? ReadBracedNumber() : Accept("/") ? ReadNumber() : 1), start);
    }

    private void Add(double degree, int degreePlace, double probability, int probabilityPlace)
    {
        if (!double.IsInteger(degree) || degree > DegreeDistribution.DegreeLimit || (degree == 0 && probability > 0))
            throw Error(degreePlace, $"a degree must be from 1 to {DegreeDistribution.DegreeLimit}");
        if (probability is not <= MostProbable)
            throw NoProbability(probabilityPlace);
        if (!_terms.TryAdd((int)degree, probability))
            throw Error(degreePlace, $"degree {degree} is given twice");
    }

    private string? HintForMissingVariable() =>
        NextIs(next => next == ',') ? "Decimals take a point, as in 0.5."
        : _namesEdges ? "λ usually means the edge perspective. Give Λ, the share of users with each degree."
        : null;

    private (int Degree, int Place) ReadExponent()
    {
        int variable = _position - 1;
        if (NextIs(next => Superscript(next) >= 0))
            return ReadDegree(Superscript);
        if (!Accept("^", ".^", "**"))
            return NextIs(char.IsAsciiDigit) ? throw Unexpected("'+' or the end", "Write a power as x^2.") : (1, variable);

        string? closing = Accept("{") ? "}" : Accept("(") ? ")" : null;
        var degree = ReadDegree(Digit);
        if (closing is not null)
            Expect(closing);
        return degree;
    }

    private (int Degree, int Place) ReadDegree(Func<char, int> digit)
    {
        if (!NextIs(next => digit(next) >= 0))
            throw Unexpected("a degree");

        int start = _position, degree = 0;
        for (; _position < text.Length && digit(text[_position]) >= 0; _position++)
            degree = Math.Min(10 * degree + digit(text[_position]), DegreeDistribution.DegreeLimit + 1);
        return (degree, start);
    }

    private double ReadFactor()
    {
        if (Accept(@"\frac", @"\tfrac", @"\dfrac"))
            return ReadBracedNumber() / ReadBracedNumber();

        bool bracketed = Accept("(");
        double value = ReadRatio("/");
        if (bracketed)
            Expect(")");
        return value;
    }

    private double ReadRatio(string bar) => ReadNumber() / (Accept(bar) ? ReadNumber() : 1);

    private double ReadBracedNumber()
    {
        Expect("{");
        double value = ReadNumber();
        Expect("}");
        return value;
    }

    private double ReadNumber()
    {
        SkipSpacing();
        int start = _position;
        int whole = SkipDigits(), decimals = AcceptAdjacent(".") ? SkipDigits() : 0;
        if (whole + decimals == 0)
        {
            _position = start;
            throw Unexpected("a probability", NextIs(next => next is '-' or '−') ? "It cannot be negative." : null);
        }

        if (AcceptAdjacent("eE"))
        {
            AcceptAdjacent("+-");
            if (SkipDigits() == 0)
                throw Unexpected("an exponent");
        }

        _decimals = Math.Max(_decimals, decimals);
        return double.Parse(text.AsSpan(start.._position), NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    private static int Digit(char symbol) => char.IsAsciiDigit(symbol) ? symbol - '0' : -1;

    private static int Superscript(char symbol) => Superscripts.IndexOf(symbol, StringComparison.Ordinal);

    private int SkipDigits()
    {
        int start = _position;
        while (_position < text.Length && char.IsAsciiDigit(text[_position]))
            _position++;
        return _position - start;
    }

    private void SkipSpacing()
    {
        do
            _position += BlanksAndComments().Match(text, _position).Length;
        while (Consume(Spacing));
    }

    private void SkipBrackets()
    {
        while (Accept(Brackets))
            SkipSpacing();
    }

    private bool AtEnd() => !NextIs(_ => true);

    private bool NextIs(Func<char, bool> test)
    {
        SkipSpacing();
        return _position < text.Length && test(text[_position]);
    }

    private bool AcceptAdjacent(string symbols)
    {
        bool found = _position < text.Length && symbols.Contains(text[_position], StringComparison.Ordinal);
        _position += found ? 1 : 0;
        return found;
    }

    private bool Accept(params ReadOnlySpan<string> spellings)
    {
        SkipSpacing();
        return Consume(spellings);
    }

    private bool Consume(ReadOnlySpan<string> spellings)
    {
        foreach (string spelling in spellings)
        {
            if (text.AsSpan(_position).StartsWith(spelling, StringComparison.OrdinalIgnoreCase))
            {
                _position += spelling.Length;
                return true;
            }
        }

        return false;
    }

    private void Expect(string token)
    {
        if (!Accept(token))
            throw Unexpected($"'{token}'");
    }

    private FormatException Unexpected(string expected, string? hint = null)
    {
        string found = _position == text.Length ? "the end"
            : text[_position] is var next && (char.IsControl(next) || char.IsSurrogate(next)) ? $"U+{(int)next:X4}"
            : $"'{next}'";
        return new($"At {Place(_position)}: expected {expected} but found {found}. {hint}".TrimEnd());
    }

    // Λ, or the edge perspective's λ, with any index or star, with or without its argument, and an equals sign.
    [GeneratedRegex("""
        \G\\?((?<edge>lambda|λ|𝜆)|(?i:lambda|Λ|𝛬|L))
        (?>([_^](\{([^{}]|\{[^{}]*\})*\}|\\?\w+|\*)|[0-9₀-₉*∗])*)
        \s*((\\left)?\(\s*(?i:x|𝑥)\s*(\\right)?\))?
        (\s|[$~&]|\\[,;!\ ])*(:?=|≜|\\triangleq)
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Name();

    // A line of headings, if there is one, before two numbers with no sign of a polynomial or a colon between them.
    [GeneratedRegex("""
        \G(\p{L}[^\n=^*:]*\n(\s*[#%].*\n)*)?
        (?=(?>([\s\[(|"]|array|np\.int64)*)[0-9](?>[0-9.]*(e\+[0-9]+)?)(?>[\s,;|")]+)(np\.|Fraction|(?>[0-9.]+)(?![*\ ]*x)))
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase)]
    private static partial Regex Columns();

    [GeneratedRegex(@"\G\\[td]?frac\s*\{(?=[^{}]*x)")]
    private static partial Regex FractionOfTerm();

    [GeneratedRegex(@"\G(?>\s+|#.*|(?<=^|\n)%.*)*", RegexOptions.ExplicitCapture)]
    private static partial Regex BlanksAndComments();

    private FormatException NoProbability(int position) =>
        Error(position, "a probability must be from 0 to 1. To send 3 copies, write x^3");

    private FormatException Error(int position, string cause) => new($"At {Place(position)}: {cause}.");

    private string Place(int position)
    {
        ReadOnlySpan<char> before = text.AsSpan(0, position);
        string line = before.Contains('\n') ? $"line {before.Count('\n') + 1}, " : "";
        return $"{line}character {position - before.LastIndexOf('\n')}";
    }
}
