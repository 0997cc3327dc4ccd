using System.Globalization;

namespace Ncsa.Model;

/// <summary>The distribution Λ of how many copies of its packet a user sends in a frame: 1 to 65,536.</summary>
public sealed class DegreeDistribution : IEquatable<DegreeDistribution>
{
    // Probabilities this close to a sum of 1 are kept bit for bit, so that Parse(ToString()) is the identity.
    private const double FloatingPointSlack = 1e-11;

    private readonly int[] _degrees;
    private readonly double[] _probabilities;

    /// <summary>Takes weights whose sum is positive, and scales them to a sum of 1.</summary>
    internal DegreeDistribution(IEnumerable<KeyValuePair<int, double>> weights)
    {
        var terms = weights.Where(term => term.Value > 0).OrderBy(term => term.Key).ToArray();
        double sum = terms.Sum(term => term.Value);
        OriginalSum = Math.Abs(sum - 1) <= FloatingPointSlack ? 1 : sum;
        _degrees = [.. terms.Select(term => term.Key)];
        _probabilities = [.. terms.Select(term => term.Value / OriginalSum)];
        Mean = _degrees.Zip(_probabilities, (degree, probability) => degree * probability).Sum();
    }

    /// <summary>The largest degree that a distribution may hold.</summary>
    public static int DegreeLimit => 65_536;

    /// <summary>The degrees that have a positive probability, in increasing order.</summary>
    public IReadOnlyList<int> Degrees => _degrees.AsReadOnly();

    /// <summary>The largest degree that has a positive probability.</summary>
    public int MaxDegree => _degrees[^1];

    /// <summary>The mean number of copies, Λ′(1).</summary>
    public double Mean { get; }

    /// <summary>The sum of the probabilities as they were given: exactly 1 unless they had to be normalised.</summary>
    public double OriginalSum { get; }

    /// <summary>What was doubtful in the text that was parsed, such as the name λ. Show these to the user.</summary>
    public IReadOnlyList<string> Notices { get; private init; } = [];

    /// <summary>The probability that a user sends <paramref name="degree"/> copies; 0 for any degree not in use.</summary>
    public double this[int degree] => Array.BinarySearch(_degrees, degree) is >= 0 and int at ? _probabilities[at] : 0;

    /// <summary>The distribution in which every user sends <paramref name="degree"/> copies.</summary>
    public static DegreeDistribution Regular(int degree)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(degree, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(degree, DegreeLimit);
        return new([new(degree, 1)]);
    }

    /// <summary>The distribution whose probabilities are proportional to <paramref name="weights"/>, keyed by degree.</summary>
    /// <exception cref="ArgumentException">A degree is out of range, a weight is negative, or no weight is positive.</exception>
    public static DegreeDistribution FromWeights(IReadOnlyDictionary<int, double> weights)
    {
        ArgumentNullException.ThrowIfNull(weights);
        if (weights.Keys.Any(degree => degree < 1 || degree > DegreeLimit))
            throw new ArgumentException($"Degrees must be from 1 to {DegreeLimit}.", nameof(weights));
        if (weights.Values.Any(weight => weight < 0) || weights.Values.Sum() is not (> 0 and < double.PositiveInfinity))
            throw new ArgumentException("Weights must be finite, none negative and at least one positive.", nameof(weights));
        return new(weights);
    }

    /// <summary>
    /// Reads a polynomial such as <c>0.5x^2+0.28x^3+0.22x^8</c> (also as MATLAB, SymPy or LaTeX has it), a list such as
    /// <c>2:0.5,3:0.28,8:0.22</c>, two columns of degree and share, or the path of a file that holds one of these. A sum that is
    /// off by rounding is normalised: see <see cref="OriginalSum"/>.
    /// </summary>
    /// <exception cref="FormatException">The text is no distribution. The message says where and why.</exception>
    public static DegreeDistribution Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        try
        {
            return FromText(text);
        }
        catch (FormatException) when (DegreeFile.IsMeant(text))
        {
            return DegreeFile.Read(text);
        }
    }

    /// <summary>The same, but never a path.</summary>
    internal static DegreeDistribution FromText(string text)
    {
        if (DegreeHints.ForRefused(text) is { } hint)
            throw new FormatException(hint);

        var parser = new DegreeParser(text);
        return new(parser.Parse()) { Notices = parser.Notices };
    }

    /// <summary>A sender's number of copies, as <see cref="Decode.Tag.Seal"/> takes it. Nothing is allocated.</summary>
    /// <param name="uniform">A random number from 0 up to 1, without 1, such as <see cref="Random.NextDouble"/> gives.</param>
    public int Draw(double uniform)
    {
        if (uniform is not (>= 0 and < 1))
            throw new ArgumentOutOfRangeException(nameof(uniform), uniform, "It takes a number from 0 up to 1, without 1.");
        int term = 0;
        while (term < _degrees.Length - 1 && (uniform -= _probabilities[term]) >= 0)
            term++;
        return _degrees[term];
    }

    /// <summary>The polynomial, in a form that <see cref="Parse"/> reads back exactly.</summary>
    public override string ToString() => Format(_degrees.Zip(_probabilities, KeyValuePair.Create));

    /// <inheritdoc/>
    public bool Equals(DegreeDistribution? other) =>
        other is not null && _degrees.SequenceEqual(other._degrees) && _probabilities.SequenceEqual(other._probabilities);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as DegreeDistribution);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(MaxDegree, Mean);

    internal static string Format(IEnumerable<KeyValuePair<int, double>> terms) => string.Join('+',
        from term in terms
        where term.Value > 0
        let factor = term.Value == 1 ? "" : term.Value.ToString(CultureInfo.InvariantCulture)
        select factor + (term.Key == 1 ? "x" : $"x^{term.Key}"));
}
