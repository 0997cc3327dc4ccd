using System.Globalization;
using System.Text.RegularExpressions;

namespace Ncsa.Model;

/// <summary>Reads a degree distribution as people write one: in a shell, in a script, or copied from a paper.</summary>
internal sealed partial class DegreeParser(string text)
{
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹";

    // Rounding explains half a unit of the last written digit in each term. Whatever the digits, a sum within the first
    // bound is taken for rounding, and one beyond the second for a mistake.
    private const double AlwaysRounding = 0.001, NeverRounding = 0.02;

    private static readonly string[] Spacing =
        ["$", @"\,", @"\;", @"\!", @"\ ", "~", "&", @"\\", @"\(", @"\)", @"\[", @"\]", "...", "\"", "'", "\u200B"];

    private static readonly string[] Variables = ["x", "𝑥"];
    private static readonly string[] Functions = ["@(x)", "lambda x:"];
    private static readonly string[] Times = ["*", ".*", "∗", "·", "⋅", "×", @"\cdot", @"\times"];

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

        bool isList = text.AsSpan(_position).Contains(':');
        if (isList)
            ReadList();
        else
            ReadPolynomial();

        double sum = _terms.Values.Sum();
        double tolerance = Math.Clamp(_terms.Count * 0.5 * Math.Pow(10, -_decimals), AlwaysRounding, NeverRounding);
        if (Math.Abs(sum - 1) > tolerance + 1e-12)
            throw new FormatException(string.Create(CultureInfo.InvariantCulture, $"The probabilities sum to {sum:G10}, not 1."));
        if (_namesEdges)
            Notices.Add(DegreeHints.ForEdgePerspective(_terms, isPolynomial: !isList));
        return _terms;
    }

    private void ReadList()
    {
        bool braced = Accept("{");
        do
        {
            int degree = ReadDegree(Digit);
            Expect(":");
            _terms[degree] = ReadProbability();
        }
        while (Accept(",", ";") ? !AtEnd() : NextIs(char.IsAsciiDigit));

        if (braced)
            Expect("}");
        if (!AtEnd())
            throw Unexpected("',' or the end");
    }

    private void ReadPolynomial()
    {
        do
        {
            double probability = 1;
            if (!Accept(Variables))
            {
                probability = ReadProbability();
                Accept(Times);
                if (!Accept(Variables))
                    throw Unexpected("'x'", HintForMissingVariable());
            }

            _terms[ReadExponent()] = probability;
        }
        while (Accept("+"));

        // A formula brings along the punctuation of its sentence or statement.
        int end = _position;
        if (Accept(".", ",", ";") && !AtEnd())
            _position = end;
        if (!AtEnd())
            throw Unexpected("'+' or the end", NextIs(char.IsAsciiDigit) ? "Write a power as x^2." : null);
    }

    private string? HintForMissingVariable() =>
        NextIs(next => next == ',') ? "Decimals take a point, as in 0.5."
        : _namesEdges ? "λ usually means the edge perspective. Give Λ, the share of users with each degree."
        : null;

    private int ReadExponent()
    {
        if (NextIs(next => Superscript(next) >= 0))
            return ReadDegree(Superscript);
        if (!Accept("^", ".^", "**"))
            return _terms.ContainsKey(1) && !NextIs(char.IsAsciiDigit) ? throw GivenTwice(_position - 1, 1) : 1;

        string? closing = Accept("{") ? "}" : Accept("(") ? ")" : null;
        int degree = ReadDegree(Digit);
        if (closing is not null)
            Expect(closing);
        return degree;
    }

    private int ReadDegree(Func<char, int> digit)
    {
        if (!NextIs(next => digit(next) >= 0))
            throw Unexpected("a degree");

        int start = _position, degree = 0;
        for (; _position < text.Length && digit(text[_position]) >= 0; _position++)
            degree = Math.Min(10 * degree + digit(text[_position]), DegreeDistribution.DegreeLimit + 1);

        if (degree < 1 || degree > DegreeDistribution.DegreeLimit)
            throw Error(start, $"a degree must be from 1 to {DegreeDistribution.DegreeLimit}");
        return _terms.ContainsKey(degree) ? throw GivenTwice(start, degree) : degree;
    }

    private double ReadProbability()
    {
        SkipSpacing();
        int start = _position;
        double value;
        if (Accept(@"\frac", @"\tfrac", @"\dfrac"))
        {
            value = ReadBracedNumber() / ReadBracedNumber();
        }
        else
        {
            bool bracketed = Accept("(");
            value = ReadNumber();
            if (Accept("/"))
                value /= ReadNumber();
            if (bracketed)
                Expect(")");
        }

        return value <= 1 + AlwaysRounding
            ? value
            : throw Error(start, "a probability must be from 0 to 1. To send 3 copies, write x^3");
    }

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
        {
            while (_position < text.Length && char.IsWhiteSpace(text[_position]))
                _position++;
        }
        while (Consume(Spacing));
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
        return new($"At character {_position + 1}: expected {expected} but found {found}. {hint}".TrimEnd());
    }

    // Λ, or the edge perspective's λ, with any index or star, with or without its argument, and an equals sign.
    [GeneratedRegex("""
        \G\\?((?<edge>lambda|λ|𝜆)|(?i:lambda|Λ|𝛬|L))
        (?>([_^](\{([^{}]|\{[^{}]*\})*\}|\\?\w+|\*)|[0-9₀-₉*∗])*)
        \s*((\\left)?\(\s*(?i:x|𝑥)\s*(\\right)?\))?
        (\s|[$~&]|\\[,;!\ ])*(:?=|≜|\\triangleq)
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Name();

    private static FormatException GivenTwice(int position, int degree) => Error(position, $"degree {degree} is given twice");

    private static FormatException Error(int position, string cause) => new($"At character {position + 1}: {cause}.");
}
