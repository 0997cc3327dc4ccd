using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ncsa.Model;

/// <summary>Draws the gains of one slot after another. They depend on neither the layer nor its SNR.</summary>
internal sealed class GainStream
{
    private const int Block = 128;

    private readonly ulong[] _bits = new ulong[Block];
    private readonly float[] _powers = new float[Block];
    private RandomStream _random;
    private int _taken = Block;

    public void Begin(ulong seed, long index) => (_random, _taken) = (new(seed, index, RandomStream.Gains), Block);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fill(in SlotGains gains)
    {
        int left = gains.Users;
        foreach (ref Vector256<float> vector in gains.Vectors)
        {
            if (_taken > Block - SlotGains.Lanes)
                DrawBlock();
            Vector256<int> isUser = Vector256.LessThan(Vector256<int>.Indices, Vector256.Create(left));
            vector = Vector256.Create(_powers, _taken) & isUser.AsSingle();
            _taken += Math.Min(left, SlotGains.Lanes);
            left -= SlotGains.Lanes;
        }
    }

    /// <summary>−ln u for a uniform u, to nine digits. The runtime's logarithm is not the same on every platform.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Exponential(Vector256<ulong> bits)
    {
        const double Ln2 = 0.6931471805599453, RootOfHalf = 0.7071067811865476, TwoTo52 = 1L << 52;
        Vector256<double> one = Vector256<double>.One, whole = Vector256.Create(TwoTo52), least = Vector256.Create(RootOfHalf);
        Vector256<double> uniform = ((bits >> 12) | one.AsUInt64() | Vector256<ulong>.One).AsDouble() - one;

        // u = m ÷ 2^k with m from √½ to √2, and ln m = 2·artanh s.
        Vector256<ulong> k = (least.AsUInt64() - uniform.AsUInt64() + Vector256.Create((1UL << 52) - 1)) >> 52;
        Vector256<double> m = (uniform.AsUInt64() + (k << 52)).AsDouble(), s = (m - one) / (m + one), square = s * s;
        Vector256<double> series = Vector256.Create(2.0 / 7) + (square * (2.0 / 9));
        series = Vector256.Create(2.0 / 3) + (square * (Vector256.Create(2.0 / 5) + (square * series)));
        return (((k | whole.AsUInt64()).AsDouble() - whole) * Ln2) - (s * (Vector256.Create(2.0) + (square * series)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void DrawBlock()
    {
        RandomStream random = _random; // A local stays in registers.
        foreach (ref ulong bits in _bits.AsSpan())
            bits = random.Next();
        (_random, _taken) = (random, 0);

        for (int i = 0; i < Block; i += SlotGains.Lanes)
        {
            Vector256<ulong> first = Vector256.Create(_bits, i), second = Vector256.Create(_bits, i + Vector256<ulong>.Count);
            Vector256.Narrow(Exponential(first), Exponential(second)).CopyTo(_powers, i);
        }
    }
}
