using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ncsa.Model;

/// <summary>Draws the gains of a <see cref="FadingLayer"/>, and finds what a slot with those gains yields.</summary>
/// <remarks>
/// A user whose signal has been subtracted has the gain 0, which neither disturbs the others nor can be decoded. So the gains are
/// all the state that a slot has, and an erased slot is one whose gains are all 0.
/// </remarks>
internal sealed class Demodulator(FadingLayer layer)
{
    // A draw's low bits are the phase, and the rest the power. So one seed gives both layers the same fading, at any SNR.
    private const int PhaseBits = 20;

    private readonly double _threshold = layer.Threshold;
    private readonly NoiseLattice? _lattice = layer.YieldsSums ? new(1 / (1 + layer.Threshold)) : null;
    private uint[] _equations = [];
    private int _length;
    private long _work;

    /// <summary>The steps taken so far: a measure of time that is the same on every machine.</summary>
    public long Work => _work + (_lattice?.Work ?? 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Power(Complex gain) => (gain.Real * gain.Real) + (gain.Imaginary * gain.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void DrawGains(Span<Complex> gains, ref RandomStream random)
    {
        const double PowerUnit = 1.0 / (1L << (64 - PhaseBits)), PhaseUnit = Math.Tau / (1 << PhaseBits);
        foreach (ref Complex gain in gains)
        {
            ulong bits = random.Next();
            double magnitude = Math.Sqrt(-layer.MeanPower * Math.Log(((long)(bits >> PhaseBits) + 0.5) * PowerUnit));
            double phase = (int)(bits % (1 << PhaseBits)) * PhaseUnit;
            gain = _lattice is null ? magnitude : Complex.FromPolarCoordinates(magnitude, phase);
        }
    }

    /// <summary>Tries a slot, and again for as long as it gives a packet to subtract. Those users' gains become 0.</summary>
    /// <returns>Independent equations, each with a coefficient for every gain. They are valid until the next call.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<uint> Demodulate(Span<Complex> gains)
    {
        _length = 0;
        do
            Capture(gains);
        while (_lattice is not null && ComputeSums(gains, _lattice));
        return _equations.AsSpan(0, _length);
    }

    // Where any packet passes the strongest does, and subtracting it only helps the rest.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Capture(Span<Complex> gains)
    {
        while (true)
        {
            double others = 1, strongest = 0;
            foreach (Complex gain in gains)
            {
                others += double.MinNative(strongest, Power(gain));
                strongest = double.MaxNative(strongest, Power(gain));
            }
            _work += gains.Length;
            if (strongest < _threshold * others)
                return;

            int user = 0;
            while (Power(gains[user]) < strongest)
                user++;
            Yield(gains, user);
        }
    }

    /// <summary>Yields the packets that the sums solve and returns true, or else yields the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ComputeSums(Span<Complex> gains, NoiseLattice lattice)
    {
        if (!lattice.TryLoad(gains))
            return false;

        ReadOnlySpan<int> users = lattice.Users;
        ReadOnlySpan<Residues> sums = lattice.FindSums();
        int before = _length;
        foreach (Residues sum in sums)
        {
            if (BitOperations.IsPow2(sum.Support))
                Yield(gains, users[BitOperations.TrailingZeroCount(sum.Support)]);
        }
        if (_length > before)
            return true;

        foreach (Residues sum in sums)
        {
            Span<uint> equation = NewEquation(gains.Length);
            for (int place = 0; place < users.Length; place++)
                equation[users[place]] = sum[place];
        }
        return false;
    }

    /// <summary>Yields a user's packet by itself, and subtracts its signal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Yield(Span<Complex> gains, int user)
    {
        NewEquation(gains.Length)[user] = 1;
        gains[user] = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<uint> NewEquation(int users)
    {
        Span<uint> equation = Buffers.Reserve(ref _equations, _length += users)[^users..];
        equation.Clear();
        return equation;
    }
}
