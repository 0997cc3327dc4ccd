using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Ncsa.Model;

/// <summary>The gains of one slot's users, which are all the state that a faded slot has.</summary>
/// <remarks>
/// A gain is kept as its power |h|² ÷ SNR, whose bits also give its phase. A user who has been subtracted has the power 0, which
/// neither disturbs the others nor can be decoded. Zeros also fill up the last vector, so that no loop depends on a slot's size:
/// <code>
///     1.31  0  0.07  2.40  0.55 | 0  0  0        five users, of whom the second is known
/// </code>
/// </remarks>
internal readonly ref struct SlotGains(Span<Vector256<float>> vectors, int users)
{
    public const int Lanes = 8;

    public Span<Vector256<float>> Vectors { get; } = vectors;

    public int Users { get; } = users;

    public Span<float> Powers => MemoryMarshal.Cast<Vector256<float>, float>(Vectors)[..Users];

    /// <summary>The users that have been subtracted.</summary>
    public int KnownCount => MemoryMarshal.Cast<float, int>(Powers).Count(0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int VectorsFor(int users) => (int)((uint)(users + Lanes - 1) / Lanes);

    /// <summary>The gain h. Neighbouring powers are a golden angle apart, so that the phase is uniform near any power.</summary>
    public static Complex Gain(float power, double snr)
    {
        const uint GoldenAngle = 0x9E3779B9;
        var (sine, cosine) = Math.SinCos((int)(BitConverter.SingleToUInt32Bits(power) * GoldenAngle) * (Math.Tau / (1L << 32)));
        double magnitude = Math.Sqrt(power * snr);
        return new(magnitude * cosine, magnitude * sine);
    }
}
