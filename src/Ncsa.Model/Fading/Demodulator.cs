using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ncsa.Model;

/// <summary>Finds what a slot of a <see cref="FadingLayer"/> yields, from its gains.</summary>
internal sealed class Demodulator(FadingLayer layer)
{
    private readonly double _threshold = layer.Threshold, _noise = 1 / layer.MeanPower;
    private readonly NoiseLattice? _lattice = layer.YieldsSums ? new(layer.MeanPower, limit: 1 / (1 + layer.Threshold)) : null;
    private uint[] _equations = [];
    private int _length;
    private long _work;

    /// <summary>The steps taken so far: a measure of time that is the same on every machine.</summary>
    public long Work => _work + (_lattice?.Work ?? 0);

    /// <summary>Tries a slot, and again for as long as it gives a packet to subtract. Those users' powers become 0.</summary>
    /// <returns>Independent equations, each with a coefficient for every user. They are valid until the next call.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<uint> Demodulate(SlotGains gains)
    {
        _length = 0;
        do
            Capture(gains);
        while (_lattice is not null && ComputeSums(gains, _lattice));
        return _equations.AsSpan(0, _length);
    }

    // Where any packet passes the strongest does, and subtracting it only helps the rest.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Capture(SlotGains gains)
    {
        Span<Vector256<float>> vectors = gains.Vectors;
        while (true)
        {
            _work += gains.Users;
            Vector256<float> strongest = vectors[0], others = default;
            for (int i = 1; i < vectors.Length; i++)
                strongest = Vector256.MaxNative(strongest, vectors[i]);
            strongest = Greatest(strongest);

            int at = 0;
            uint lanes;
            while ((lanes = Vector256.Equals(vectors[at], strongest).ExtractMostSignificantBits()) == 0)
                others += vectors[at++];
            int lane = BitOperations.TrailingZeroCount(lanes);
            var rest = Vector256.AndNot(vectors[at], Vector256.Equals(Vector256<int>.Indices, Vector256.Create(lane)).AsSingle());
            for (int i = at + 1; i < vectors.Length; i++)
                others += vectors[i];
            if (strongest.ToScalar() < _threshold * (_noise + Vector256.Sum(others + rest)))
                return;

            vectors[at] = rest;
            NewEquation(gains.Users)[(at * SlotGains.Lanes) + lane] = 1;
        }
    }

    /// <summary>The greatest element, in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Greatest(Vector256<float> vector)
    {
        Vector128<float> half = Vector128.MaxNative(vector.GetLower(), vector.GetUpper());
        half = Vector128.MaxNative(half, Vector128.Shuffle(half, Vector128.Create(2, 3, 0, 1)));
        return Vector256.Create(Vector128.MaxNative(half, Vector128.Shuffle(half, Vector128.Create(1, 0, 3, 2))));
    }

    /// <summary>Yields the packets that the sums solve and returns true, or else yields the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ComputeSums(SlotGains gains, NoiseLattice lattice)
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
