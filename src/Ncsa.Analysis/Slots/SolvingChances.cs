using System.Collections.Concurrent;
using System.Runtime.Intrinsics;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>The chance that one demodulation of a faded slot, with the subtractions that it allows, fails a given user.</summary>
internal sealed class SolvingChances
{
    // Sampling goes on to this standard error, unless the work for one width of slot runs out first.
    private const double WantedError = 0.0005;
    private const long MostWork = 40_000_000;
    private const int FewestSamples = 200, UsualSamples = 20_000;

    // The table ends at the first width that gives a user less than this.
    private const double Negligible = 1e-12, NegligibleSampled = 1e-5;

    private const ulong Seed = 1;
    private const int MostCached = 256;

    // A figure or a sweep of erasures asks for one layer many times.
    private static readonly ConcurrentDictionary<(string Name, bool Retries), SolvingChances> Cache = new();

    // By the number of other users. Each row is by how many of those are unknown, or has one entry if that does not matter.
    private readonly Chance[][] _failures;

    private SolvingChances(IEnumerable<Chance[]> failures) => _failures = [.. failures];

    /// <summary>A slot of more users fails them all.</summary>
    public int WidestSlot => _failures.Length;

    /// <summary>The largest standard error.</summary>
    public double Error => _failures.SelectMany(row => row).Select(chance => chance.Error).DefaultIfEmpty().Max();

    public static SolvingChances Of(FadingLayer layer)
    {
        if (Cache.Count > MostCached)
            Cache.Clear();
        return Cache.GetOrAdd((layer.Name, layer.Retries), _ => new(Tabulate(layer)));
    }

    /// <summary>The chance for a user beside so many others, of whom some stay unknown after the demodulation.</summary>
    public double Failure(int others, int unknown) =>
        others < WidestSlot ? _failures[others][Math.Min(unknown, _failures[others].Length - 1)].Value : 1;

    public SolvingChances OneErrorWorse() =>
        new(_failures.Select(row => Array.ConvertAll(row, chance => new Chance(Math.Min(1, chance.Value + chance.Error), 0))));

    private static IEnumerable<Chance[]> Tabulate(FadingLayer layer)
    {
        for (int users = 1; ; users++)
        {
            bool isExact = users == 1 || (!layer.YieldsSums && layer.Threshold >= 1);
            Chance[] row = isExact ? [new(CaptureFailure(layer, users), 0)] : Sample(layer, users);
            yield return row;
            if (1 - row[0].Value < (isExact ? Negligible : NegligibleSampled))
                yield break;
        }
    }

    /// <summary>
    /// With b ≥ 1 only one packet passes at a time, so the ways to be the t-th of r users exclude each other. Together they have
    /// the chance (r − 1)!/(r − t)! · exp(−((1 + b)^t − 1)/SNR) / (1 + b)^(t·r − t(t + 1)/2).
    /// </summary>
    private static double CaptureFailure(FadingLayer layer, int users)
    {
        double growth = 1 + layer.Threshold, ways = 1, solved = 0;
        for (int place = 1; place <= users; ways *= users - place++)
        {
            ways /= Math.Pow(growth, users - place);
            solved += ways * Math.Exp(-(Math.Pow(growth, place) - 1) / layer.MeanPower);
        }
        return Math.Max(0, 1 - solved);
    }

    private static Chance[] Sample(FadingLayer layer, int users)
    {
        var demodulator = new Demodulator(layer);
        var fading = new GainStream();
        fading.Begin(Seed, users);
        var gains = new SlotGains(new Vector256<float>[SlotGains.VectorsFor(users)], users);
        var means = new Mean[layer.YieldsSums && !layer.Retries ? users : 1];
        for (int samples = 1; ; samples++)
        {
            fading.Fill(gains);
            ReadOnlySpan<uint> equations = demodulator.Demodulate(gains);
            if (means.Length == 1)
                means[0].Add(1 - ((double)gains.KnownCount / users));
            else
                AddByUnknown(layer, equations, means);

            if (samples % FewestSamples == 0
                && (demodulator.Work > MostWork || (samples >= UsualSamples && means.All(mean => mean.Error <= WantedError))))
            {
                return Array.ConvertAll(means, mean => new Chance(mean.Value, mean.Error));
            }
        }
    }

    // The users come in a random order. User u is solved, with those before it unknown, if its row raises their rank.
    private static void AddByUnknown(FadingLayer layer, ReadOnlySpan<uint> equations, Span<Mean> failures)
    {
        var matrix = new TransferMatrix(layer.Field, failures.Length, equations);
        uint[] rows = matrix.CopyRows();
        for (int user = 0; user < failures.Length; user++)
            failures[user].Add(matrix.EliminateFirstRow(rows.AsSpan(user * matrix.Equations)) ? 0 : 1);
    }

    private readonly record struct Chance(double Value, double Error);

    private struct Mean
    {
        private double _count, _sum, _squares;

        public readonly double Value => _sum / _count;

        public readonly double Error => Math.Sqrt(Math.Max(0, (_squares / _count) - (Value * Value)) / _count);

        public void Add(double sample) => (_count, _sum, _squares) = (_count + 1, _sum + sample, _squares + (sample * sample));
    }
}
