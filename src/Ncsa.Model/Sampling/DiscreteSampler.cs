using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ncsa.Model;

/// <summary>
/// Draws from a finite distribution by inversion, in constant expected time. It is built with nothing but the operations that
/// IEEE 754 fixes exactly, so it is the same on every platform.
/// </summary>
internal sealed class DiscreteSampler
{
    // Outcome i owns the draws up to and including _outcomes[i].Last.
    private readonly (ulong Last, int Value)[] _outcomes;

    // The first outcome that a draw with these leading bits can have, which is nearly always its outcome.
    private readonly int[] _guide;
    private readonly int _shift;

    /// <summary>Takes values with non-negative weights, at least one of them positive.</summary>
    public DiscreteSampler(IEnumerable<(int Value, double Weight)> distribution)
    {
        var terms = distribution.Where(term => term.Weight > 0).ToArray();
        double total = 0, below = 0;
        foreach (var term in terms)
            total += term.Weight;

        _outcomes = new (ulong, int)[terms.Length];
        for (int i = 0; i < terms.Length; i++)
        {
            below += terms[i].Weight;
            _outcomes[i] = (ulong.CreateSaturating(Math.ScaleB(below / total, 64)), terms[i].Value);
        }

        Debug.Assert(_outcomes[^1].Last == ulong.MaxValue, "Every draw needs an outcome.");
        int bits = Math.Min(BitOperations.Log2((uint)terms.Length) + 8, 16);
        _shift = 64 - bits;
        _guide = new int[1 << bits];
        for (int cell = 0, outcome = 0; cell < _guide.Length; cell++)
        {
            while (_outcomes[outcome].Last < (ulong)cell << _shift)
                outcome++;
            _guide[cell] = outcome;
        }
    }

    /// <summary>The Poisson distribution, without the tails that hold less than 2^-64.</summary>
    public static DiscreteSampler Poisson(double mean)
    {
        // Weights relative to the mode need no exponential, whose last bit differs between platforms.
        int mode = (int)mean, first = Math.Max(0, mode - PoissonReach(mean)), last = mode + PoissonReach(mean);
        double[] weights = new double[last - first + 1];
        weights[mode - first] = 1;
        for (int k = mode + 1; k <= last; k++)
            weights[k - first] = weights[k - first - 1] * mean / k;
        for (int k = mode; k > first; k--)
            weights[k - first - 1] = weights[k - first] * k / mean;
        return new(weights.Select((weight, i) => (first + i, weight)));
    }

    /// <summary>How far from its mean a draw of <see cref="Poisson"/> can be.</summary>
    public static int PoissonReach(double mean) => (int)(10 * Math.Sqrt(mean)) + 20;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Draw(ref RandomStream random) => ValueOf(random.Next(), ref _guide[0], _shift, ref _outcomes[0]);

    /// <summary>Draws one value after another, from a distribution whose values are below 65,536.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(Span<ushort> values, ref RandomStream stream)
    {
        RandomStream random = stream; // Locals stay in registers.
        ref int guide = ref MemoryMarshal.GetArrayDataReference(_guide);
        ref var outcomes = ref MemoryMarshal.GetArrayDataReference(_outcomes);
        int shift = _shift;
        foreach (ref ushort value in values)
            value = (ushort)ValueOf(random.Next(), ref guide, shift, ref outcomes);
        stream = random;
    }

    // The guide has a cell for any leading bits, and the last outcome owns the largest draw, so neither is overrun.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ValueOf(ulong draw, ref int guide, int shift, ref (ulong Last, int Value) outcomes)
    {
        ref var outcome = ref Unsafe.Add(ref outcomes, (uint)Unsafe.Add(ref guide, (nuint)(draw >> shift)));
        while (outcome.Last < draw)
            outcome = ref Unsafe.Add(ref outcome, 1);
        return outcome.Value;
    }
}
