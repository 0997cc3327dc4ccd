using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ncsa.Model;

/// <summary>
/// Compute-and-forward: finds the span of all vectors a of Gaussian integers whose noise, ‖a‖² − |hᴴa|² ÷ (1 + ‖h‖²), is below a
/// limit.
/// </summary>
/// <remarks>
/// The noise is a squared length in a lattice. In any basis, it is a sum with a term for each of the vector's coordinates:
/// <code>
///     Σⱼ Bⱼ·|xⱼ + Σᵢ μᵢⱼ·xᵢ|²,  over i &gt; j
/// </code>
/// So each coordinate lies in a disc that the later ones fix, and a depth-first search meets every vector. In the basis of the
/// users those discs grow with the SNR. The LLL reduction first evens out the Bⱼ, after which they hold a few points at any SNR.
/// </remarks>
internal sealed class NoiseLattice(double snr, double limit)
{
    /// <summary>The most unknown users in a slot that is searched. Wider slots have capture alone.</summary>
    public const int MostUsers = Residues.Length;

    // Lovász's δ: neighbours are swapped if that shrinks the first one's B to less than this share.
    private const double Shrinkage = 0.75;

    private readonly int[] _users = new int[MostUsers];
    private readonly double[] _weights = new double[MostUsers];
    private readonly Complex[] _mu = new Complex[MostUsers * MostUsers];
    private readonly Complex[] _coordinates = new Complex[MostUsers];

    // Each basis vector as a sum of users. Only its image in the field is ever needed.
    private readonly Residues[] _basis = new Residues[MostUsers];

    private readonly ResidueSpan _found = new();
    private int _count, _lead;

    /// <summary>The places in the slot of its unknown users, in the order that the sums have them.</summary>
    public ReadOnlySpan<int> Users => _users.AsSpan(0, _count);

    /// <inheritdoc cref="Demodulator.Work"/>
    public long Work { get; private set; }

    /// <summary>Takes the users whose powers are not 0, unless they are too many, or too few to have sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryLoad(ReadOnlySpan<float> powers)
    {
        // With the strongest first, the basis is nearer to being reduced.
        _count = 0;
        for (int user = 0; user < powers.Length; user++)
        {
            double power = powers[user];
            if (power == 0)
                continue;
            if (_count == MostUsers)
                return false;
            int place = _count++;
            for (; place > 0 && _weights[place - 1] < power; place--)
                (_weights[place], _users[place]) = (_weights[place - 1], _users[place - 1]);
            (_weights[place], _users[place]) = (power, user);
        }
        if (_count < 2)
            return false;

        // With P = 1 + Σ|hᵢ|² over i > j, Bⱼ = P/(P + |hⱼ|²) and μᵢⱼ = −hⱼ·h̄ᵢ/P.
        Span<Complex> gains = stackalloc Complex[MostUsers];
        double later = 1;
        for (int j = _count - 1; j >= 0; j--)
        {
            Complex gain = gains[j] = SlotGains.Gain(powers[_users[j]], snr), scaled = Scale(gain, -1 / later);
            for (int i = j + 1; i < _count; i++)
                Mu(i, j) = scaled * Complex.Conjugate(gains[i]);
            (_weights[j], later) = (later / (later + Power(gain)), later + Power(gain));
            _basis[j] = Residues.Unit(j);
        }
        return true;
    }

    /// <summary>The span in reduced echelon form, so that a packet that it solves is a row by itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Residues> FindSums()
    {
        Reduce();
        _found.Clear();

        // The lead is a vector's last coordinate that is not 0. Early leads go first, so that each can stop once it adds no rank.
        for (_lead = 0; _lead < _count; _lead++)
        {
            double noise = _weights[_lead];
            if (noise >= limit)
                continue;
            for (int j = 0; j < _lead; j++)
                noise += _weights[j] * Power(Mu(_lead, j));
            if (noise >= limit || !Add(_basis[_lead]))
                Search(_lead, limit);
        }
        return _found.Rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Power(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    // The operator takes care of infinities, and is not inlined.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex Scale(Complex value, double factor) => new(value.Real * factor, value.Imaginary * factor);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Complex Mu(int i, int j) => ref _mu[(i * MostUsers) + j];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reduce()
    {
        for (int k = 1; k < _count; Work += _count)
        {
            Shorten(k, k - 1);
            double swapped = _weights[k] + (Power(Mu(k, k - 1)) * _weights[k - 1]);
            if (swapped < Shrinkage * _weights[k - 1])
            {
                Swap(k, swapped);
                k = Math.Max(k - 1, 1);
                continue;
            }
            for (int j = k - 2; j >= 0; j--)
                Shorten(k, j);
            k++;
        }
    }

    /// <summary>Takes the nearest whole multiple of basis vector j from vector k.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Shorten(int k, int j)
    {
        var times = new Complex(-Math.Round(Mu(k, j).Real), -Math.Round(Mu(k, j).Imaginary));
        if (Power(times) == 0)
            return;
        Mu(k, j) += times;
        for (int earlier = 0; earlier < j; earlier++)
            Mu(k, earlier) += times * Mu(j, earlier);
        _basis[k] = _basis[k].Plus(Residues.Of(times), _basis[j]);
    }

    /// <summary>Swaps basis vectors k − 1 and k, which gives the first of them the B <paramref name="weight"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Swap(int k, double weight)
    {
        double ratio = _weights[k - 1] / weight;
        Complex before = Mu(k, k - 1), after = Mu(k, k - 1) = Scale(Complex.Conjugate(before), ratio);
        (_weights[k - 1], _weights[k]) = (weight, _weights[k] * ratio);
        (_basis[k - 1], _basis[k]) = (_basis[k], _basis[k - 1]);
        for (int j = 0; j < k - 1; j++)
            (Mu(k - 1, j), Mu(k, j)) = (Mu(k, j), Mu(k - 1, j));
        for (int i = k + 1; i < _count; i++)
        {
            Complex old = Mu(i, k);
            Mu(i, k) = Mu(i, k - 1) - (before * old);
            Mu(i, k - 1) = old + (after * Mu(i, k));
        }
    }

    /// <summary>Tries each coordinate j that keeps the noise within the room left. True if the lead can add no more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Search(int j, double room)
    {
        Work += _count;
        if (j < 0)
        {
            Residues sum = default;
            for (int i = 0; i <= _lead; i++)
                sum = sum.Plus(Residues.Of(_coordinates[i]), _basis[i]);
            return Add(sum);
        }

        Complex centre = 0;
        for (int i = j + 1; i <= _lead; i++)
            centre -= Mu(i, j) * _coordinates[i];
        double radius = Math.Sqrt(room / _weights[j]);

        // Multiples by i have the same noise and span, so the lead stays in one quadrant.
        var (left, bottom) = j == _lead ? (1, 0) : (Math.Ceiling(centre.Real - radius), Math.Ceiling(centre.Imaginary - radius));
        for (double x = left; x <= centre.Real + radius; x++)
        {
            for (double y = bottom; y <= centre.Imaginary + radius; y++)
            {
                double rest = room - (_weights[j] * Power((_coordinates[j] = new(x, y)) - centre));
                if (rest > 0 && Search(j - 1, rest))
                    return true;
            }
        }
        return false;
    }

    /// <summary>True if the span now holds every vector with this lead.</summary>
    private bool Add(Residues sum)
    {
        _found.Add(sum);
        return _found.Rows.Length > _lead;
    }
}
