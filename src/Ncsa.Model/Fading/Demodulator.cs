using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ncsa.Model;

/// <summary>Finds what a slot of a <see cref="FadingLayer"/> yields, from its gains.</summary>
internal sealed class Demodulator(FadingLayer layer)
{
    private readonly float _threshold = (float)layer.Threshold, _noise = (float)(1 / layer.MeanPower);
    private readonly NoiseLattice? _lattice = layer.YieldsSums ? new(layer.MeanPower, limit: 1 / (1 + layer.Threshold)) : null;
    private uint[] _equations = [];
    private int _length;
    private long _work;

    /// <summary>The steps taken so far: a measure of time that is the same on every machine.</summary>
    public long Work => _work + (_lattice?.Work ?? 0);

    /// <summary>Tries a slot, and again for as long as it gives a packet to subtract. Those users' powers become 0.</summary>
    /// <returns>Independent equations, each with a coefficient for every user. They are valid until the next call.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<uint> Demodulate(scoped in SlotGains gains)
    {
        _length = 0;
        do
            Capture(gains);
        while (_lattice is not null && ComputeSums(gains, _lattice));
        return _equations.AsSpan(0, _length);
    }

    // Rounding in the subtraction changes no chance by more than 1e-7.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Capture(in SlotGains gains)
    {
        Span<Vector256<float>> vectors = gains.Vectors;
        int before;
        do
        {
            (before, _work) = (_length, _work + gains.Users);
            Vector256<float> total = vectors[0];
            for (int i = 1; i < vectors.Length; i++)
                total += vectors[i];
            total = SumInEveryLane(total);

            for (int i = 0; i < vectors.Length; i++)
            {
                Vector256<float> others = total - vectors[i] + Vector256.Create(_noise);
                Vector256<float> passes = Vector256.GreaterThanOrEqual(vectors[i], others * _threshold);
                for (uint lanes = passes.ExtractMostSignificantBits(); lanes != 0; lanes &= lanes - 1)
                {
                    vectors[i] = Vector256.AndNot(vectors[i], passes);
                    NewEquation(gains.Users)[(i * SlotGains.Lanes) + BitOperations.TrailingZeroCount(lanes)] = 1;
                }
            }
        }
        while (_length > before);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> SumInEveryLane(Vector256<float> vector)
    {
        Vector128<float> half = vector.GetLower() + vector.GetUpper();
        half += Vector128.Shuffle(half, Vector128.Create(2, 3, 0, 1));
        return Vector256.Create(half + Vector128.Shuffle(half, Vector128.Create(1, 0, 3, 2)));
    }

    /// <summary>Yields the packets that the sums solve and returns true, or else yields the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ComputeSums(in SlotGains gains, NoiseLattice lattice)
    {
        if (!lattice.TryLoad(gains.Powers))
            return false;

        ReadOnlySpan<int> users = lattice.Users;
        ReadOnlySpan<Residues> sums = lattice.FindSums();
        int before = _length;
        foreach (Residues sum in sums)
        {
            if (!BitOperations.IsPow2(sum.Support))
                continue;
            int user = users[BitOperations.TrailingZeroCount(sum.Support)];
            (NewEquation(gains.Users)[user], gains.Powers[user]) = (1, 0);
        }
        if (_length > before)
            return true;

        foreach (Residues sum in sums)
        {
            Span<uint> equation = NewEquation(gains.Users);
            for (int place = 0; place < users.Length; place++)
                equation[users[place]] = sum[place];
        }
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<uint> NewEquation(int users)
    {
        Span<uint> room = Buffers.Reserve(ref _equations, _length + users + SlotGains.Lanes)[_length..];
        for (int user = 0; user < users; user += SlotGains.Lanes)
            Vector256<uint>.Zero.CopyTo(room[user..]);
        _length += users;
        return room[..users];
    }
}
