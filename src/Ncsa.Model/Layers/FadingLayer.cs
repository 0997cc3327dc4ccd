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

    // Above this SNR the search for sums runs short of digits. Below this B, slots of hundreds of users would need sampling.
    private const double LeastSnr = -100, GreatestSnr = 100, LeastThreshold = -10, GreatestThreshold = 100;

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

    public FadingLayer At(double snr) => new(_kind, Field, snr, _thresholdDecibels);

    // Adding 0 turns −0 into 0.
    private static string NameOf(string kind, double snr, double threshold) =>
        string.Create(CultureInfo.InvariantCulture, $"{kind}:{snr + 0.0}:{threshold + 0.0}");

    private static GaloisField FieldOf(string kind, GaloisField? field) => kind == Capture ? field ?? GaloisField.Binary
        : field is null or { Order: Residues.Prime } ? GaloisField.Create(Residues.Prime)
        : throw new FormatException($"cf:SNR:B works over GF({Residues.Prime}) alone, not over {field}.");

    private double Ratio(double decibels, string what, double least, double greatest) => decibels >= least && decibels <= greatest
        ? Math.Pow(10, decibels / 10)
        : throw new FormatException(string.Create(CultureInfo.InvariantCulture,
            $"{what} of {_kind}:SNR:B must be from {least} to {greatest} dB, not {decibels}."));
}
