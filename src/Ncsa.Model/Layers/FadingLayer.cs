using System.Globalization;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>
/// <c>capture:SNR:B</c> and <c>cf:SNR:B</c>: each copy has a Rayleigh gain of its own, and what a slot yields follows from the
/// gains of its unknown users. The noise has power 1, and the code has the rate log₂(1 + b).
/// </summary>
internal sealed class FadingLayer : PhysicalLayer
{
    public const string Capture = "capture", ComputeAndForward = "cf";

    // The search for integer vectors takes time in proportion to the SNR, and more for each decibel that B is below 0.
    private const double LeastSnr = -60, GreatestSnr = 60, LeastThreshold = -10, GreatestThreshold = 60;

    private readonly string _kind;
    private readonly double _thresholdDecibels;

    /// <exception cref="FormatException">A number is out of range, or the field is not that of compute-and-forward.</exception>
    public FadingLayer(string kind, GaloisField? field, double snr, double threshold)
        : base(NameOf(kind, snr, threshold), FieldOf(kind, field), maxUsers: null)
    {
        (_kind, _thresholdDecibels, Snr, Retries) = (kind, threshold, snr, true);
        MeanPower = Ratio(snr, "The SNR", LeastSnr, GreatestSnr);
        Threshold = Ratio(threshold, "B", LeastThreshold, GreatestThreshold);
    }

    /// <summary>The mean of |h|².</summary>
    public double MeanPower { get; }

    /// <summary>b: the least ratio of signal to interference and noise at which the code decodes.</summary>
    public double Threshold { get; }

    /// <summary>Whether a slot yields sums of packets, and not only packets by themselves.</summary>
    public bool YieldsSums => _kind == ComputeAndForward;

    public Demodulator CreateDemodulator() => YieldsSums ? new LatticeDemodulator(this) : new CaptureDemodulator(this);

    public FadingLayer At(double snr) => new(_kind, Field, snr, _thresholdDecibels);

    // Adding 0 turns −0 into 0.
    private static string NameOf(string kind, double snr, double threshold) =>
        string.Create(CultureInfo.InvariantCulture, $"{kind}:{snr + 0.0}:{threshold + 0.0}");

    private static GaloisField FieldOf(string kind, GaloisField? field) => kind == Capture ? field ?? GaloisField.Binary
        : field is null or { Order: ResidueBasis.Prime } ? GaloisField.Create(ResidueBasis.Prime)
        : throw new FormatException($"cf:SNR:B works over GF({ResidueBasis.Prime}) alone, not over {field}.");

    private double Ratio(double decibels, string what, double least, double greatest) => decibels >= least && decibels <= greatest
        ? Math.Pow(10, decibels / 10)
        : throw new FormatException(string.Create(CultureInfo.InvariantCulture,
            $"{what} of {_kind}:SNR:B must be from {least} to {greatest} dB, not {decibels}."));
}
