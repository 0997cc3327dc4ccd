using System.Numerics;

namespace Ncsa.Model;

/// <summary>Draws the gains of a <see cref="FadingLayer"/>, and finds what a slot with those gains yields.</summary>
/// <remarks>
/// A user whose signal has been subtracted has the gain 0, which neither disturbs the others nor can be decoded. So the gains are
/// all the state that a slot has, and an erased slot is one whose gains are all 0.
/// </remarks>
internal abstract class Demodulator(FadingLayer layer)
{
    // A draw's low bits are the phase, and the rest the power. So one seed gives both layers the same fading, at any SNR.
    private const int PhaseBits = 20;

    private uint[] _equations = [];
    private int _length;

    /// <summary>The nodes searched so far: a measure of time that is the same on every machine.</summary>
    public long Work { get; protected set; }

    /// <summary>b, as a ratio.</summary>
    protected double Threshold { get; } = layer.Threshold;

    public void DrawGains(Span<Complex> gains, ref RandomStream random)
    {
        const double PowerUnit = 1.0 / (1L << (64 - PhaseBits)), PhaseUnit = Math.Tau / (1 << PhaseBits);
        foreach (ref Complex gain in gains)
        {
            ulong bits = random.Next();
            double magnitude = Math.Sqrt(-layer.MeanPower * Math.Log(((long)(bits >> PhaseBits) + 0.5) * PowerUnit));
            gain = layer.YieldsSums
                ? Complex.FromPolarCoordinates(magnitude, (int)(bits % (1 << PhaseBits)) * PhaseUnit)
                : magnitude;
        }
    }

    /// <summary>Tries a slot, and again for as long as it gives a packet to subtract. Those users' gains become 0.</summary>
    /// <returns>Independent equations, each with a coefficient for every gain. They are valid until the next call.</returns>
    public ReadOnlySpan<uint> Demodulate(Span<Complex> gains)
    {
        _length = 0;
        Work += gains.Length;
        Solve(gains);
        return _equations.AsSpan(0, _length);
    }

    protected static double Power(Complex gain) => (gain.Real * gain.Real) + (gain.Imaginary * gain.Imaginary);

    protected abstract void Solve(Span<Complex> gains);

    /// <summary>Yields a user's packet by itself, and subtracts its signal.</summary>
    protected void Yield(Span<Complex> gains, int user)
    {
        NewEquation(gains.Length)[user] = 1;
        gains[user] = 0;
    }

    protected Span<uint> NewEquation(int users)
    {
        Span<uint> equation = Buffers.Reserve(ref _equations, _length += users)[^users..];
        equation.Clear();
        return equation;
    }
}
