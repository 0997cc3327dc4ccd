using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ncsa.Model;

/// <summary>
/// Compute-and-forward: finds the span of all vectors a of Gaussian integers whose noise ‖a‖² − |hᴴa|² ÷ (1 + ‖h‖²) is below
/// 1 ÷ (1 + b).
/// </summary>
/// <remarks>
/// The noise is a sum of squares with a term for each user. With P = 1 + Σ|hᵢ|² and s = Σ h̄ᵢaᵢ over the users before j,
/// <code>
///     term j = |aⱼ − hⱼ·s/P|² · P / (P + |hⱼ|²)
/// </code>
/// So each coefficient lies in a disc that the earlier ones fix, and a depth-first search meets every vector. A level has nodes in
/// proportion to its P, which is why the weakest users come first.
/// </remarks>
internal sealed class LatticeDemodulator(FadingLayer layer) : Demodulator(layer)
{
    private readonly ResidueBasis _basis = new(layer.Field);
    private Level[] _levels = [];
    private double[] _powers = [];
    private int[] _users = [];
    private Complex[] _vector = [];
    private int _depth, _lead;

    protected override void Solve(Span<Complex> gains)
    {
        do
            Search(gains);
        while (YieldPackets(gains));

        for (int row = 0; row < _basis.Rank; row++)
        {
            Span<uint> equation = NewEquation(gains.Length);
            for (int level = 0; level < _depth; level++)
                equation[_users[level]] = _basis[row][level];
        }
    }

    private bool YieldPackets(Span<Complex> gains)
    {
        bool any = false;
        for (int row = 0; row < _basis.Rank; row++)
        {
            if (_basis[row].Count(0u) == _depth - 1)
            {
                Yield(gains, _users[_basis[row].IndexOfAnyExcept(0u)]);
                any = true;
            }
        }
        return any;
    }

    private void Search(ReadOnlySpan<Complex> gains)
    {
        Arrange(gains);
        _basis.Reset(_depth);
        Buffers.Reserve(ref _vector, _depth).Clear();

        // The lead is a vector's first level that is not 0. Later leads go first, so that each can stop once it adds no rank.
        for (_lead = _depth - 1; _lead >= 0; _lead--)
            Descend(_lead, sum: 0, room: 1 / (1 + Threshold));
    }

    private void Arrange(ReadOnlySpan<Complex> gains)
    {
        Span<double> powers = Buffers.Reserve(ref _powers, gains.Length);
        Span<int> users = Buffers.Reserve(ref _users, gains.Length);
        _depth = 0;
        for (int user = 0; user < gains.Length; user++)
        {
            (powers[_depth], users[_depth]) = (Power(gains[user]), user);
            _depth += powers[_depth] > 0 ? 1 : 0;
        }
        powers[.._depth].Sort(users[.._depth]);

        Span<Level> levels = Buffers.Reserve(ref _levels, _depth);
        double before = 1;
        for (int level = 0; level < levels.Length; before += powers[level++])
        {
            Complex gain = gains[users[level]];
            double stretch = 1 + (powers[level] / before);
            levels[level] = new(Complex.Conjugate(gain), gain / before, stretch, 1 / stretch);
        }
    }

    /// <summary>Tries each coefficient that keeps the noise within the room left. True if the lead can add no more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Descend(int level, Complex sum, double room)
    {
        if (level == _depth)
        {
            _basis.Add(_vector);
            return _basis.Rank == _depth - _lead;
        }

        Work++;
        var (conjugate, toCentre, stretch, weight) = _levels[level];
        Complex centre = toCentre * sum;
        double radius = Math.Sqrt(room * stretch);

        // Multiples by i have the same noise and span, so the lead stays in one quadrant.
        var (left, bottom) = level == _lead ? (1, 0) : (Math.Ceiling(centre.Real - radius), Math.Ceiling(centre.Imaginary - radius));
        for (double x = left; x <= centre.Real + radius; x++)
        {
            for (double y = bottom; y <= centre.Imaginary + radius; y++)
            {
                var coefficient = new Complex(x, y);
                double rest = room - (weight * Power(coefficient - centre));
                _vector[level] = coefficient;
                if (rest > 0 && Descend(level + 1, sum + (conjugate * coefficient), rest))
                    return true;
            }
        }
        return false;
    }

    /// <param name="Conjugate">h̄ⱼ.</param>
    /// <param name="ToCentre">hⱼ/P.</param>
    /// <param name="Stretch">(P + |hⱼ|²)/P.</param>
    /// <param name="Weight">Its inverse.</param>
    private readonly record struct Level(Complex Conjugate, Complex ToCentre, double Stretch, double Weight);
}
