using System.Numerics;
using System.Runtime.Intrinsics;

namespace Ncsa.Model.Tests;

/// <summary>What a faded slot yields, against the layers' definitions taken literally.</summary>
public sealed class DemodulatorTests
{
    private const int Prime = 241, I = 64;

    [Theory]
    [InlineData("capture:20:3", 8)]
    [InlineData("capture:5:-6", 12)]
    [InlineData("cf:17:3", 6)]
    [InlineData("cf:6:-4", 6)]
    [InlineData("cf:23:5", 3)]
    public void A_slot_yields_what_the_definition_gives(string phy, int widest)
    {
        var layer = (FadingLayer)PhysicalLayer.Parse(phy);
        var demodulator = new Demodulator(layer);
        var fading = new GainStream();
        fading.Begin(seed: 1, index: 0);
        HashSet<int> ranks = [];
        for (int trial = 0; trial < 40 * widest; trial++)
        {
            SlotGains gains = NewGains(1 + (trial % widest));
            fading.Fill(gains);
            if (trial % 5 == 0)
                gains.Powers[trial / 5 % gains.Users] = 0;

            Complex[] h = Array.ConvertAll(gains.Powers.ToArray(), power => SlotGains.Gain(power, layer.MeanPower));
            List<int[]> expected = Yield(layer, h), found = [];
            foreach (uint[] equation in demodulator.Demodulate(gains).ToArray().Chunk(gains.Users))
                Assert.True(Add(found, Array.ConvertAll(equation, value => (int)value)), "The equations are independent.");
            Assert.Equal(expected.Select(Text).Order(), found.Select(Text).Order());
            ranks.Add(found.Count);
        }
        Assert.Superset(new HashSet<int> { 0, 1, 2, 3 }, ranks);
    }

    [Theory]
    [InlineData("cf:100:3", 8, 8)]
    [InlineData("cf:100:-10", 16, 16)]
    [InlineData("cf:100:3", 17, 0)]
    [InlineData("cf:-100:-10", 16, 0)]
    [InlineData("cf:20:3", 1000, 0)]
    public void The_work_stays_small_at_any_snr_and_width(string phy, int users, int rank)
    {
        const int Trials = 50;
        var layer = (FadingLayer)PhysicalLayer.Parse(phy);
        var demodulator = new Demodulator(layer);
        var fading = new GainStream();
        fading.Begin(seed: 1, index: 0);
        SlotGains gains = NewGains(users);
        for (int trial = 0; trial < Trials; trial++)
        {
            fading.Fill(gains);
            Assert.Equal(rank * users, demodulator.Demodulate(gains).Length);
        }
        Assert.InRange(demodulator.Work / Trials, 1, 50_000);
    }

    [Fact]
    public void Gains_are_complex_gaussian()
    {
        const int Count = 200_000, Rings = 20, Sectors = 16;
        var fading = new GainStream();
        fading.Begin(seed: 1, index: 0);
        SlotGains gains = NewGains(Count);
        fading.Fill(gains);

        // Cells of equal chance, and a χ² within four of its deviations.
        int[] cells = new int[Rings * Sectors];
        foreach (float power in gains.Powers)
        {
            Complex h = SlotGains.Gain(power, snr: 100);
            cells[((int)(Rings * Math.Exp(-Power(h) / 100)) * Sectors) + (int)(Sectors * (0.5 + (h.Phase / Math.Tau)))]++;
        }
        double expected = (double)Count / cells.Length, chiSquared = cells.Sum(count => Math.Pow(count - expected, 2) / expected);
        Assert.Equal(cells.Length - 1, chiSquared, 4 * Math.Sqrt(2 * cells.Length));
    }

    [Fact]
    public void Powers_are_the_logarithms_of_their_draws()
    {
        var (fading, random) = (new GainStream(), new RandomStream(3, 4, RandomStream.Gains));
        fading.Begin(seed: 3, index: 4);
        SlotGains gains = NewGains(100_000);
        fading.Fill(gains);
        foreach (float power in gains.Powers)
            Assert.Equal(-Math.Log(((random.Next() >> 12) | 1) / Math.Pow(2, 52)), power, 1e-7 * power);
    }

    private static SlotGains NewGains(int users) => new(new Vector256<float>[SlotGains.VectorsFor(users)], users);

    private static string Text(int[] row) => string.Join(' ', row);

    private static double Power(Complex value) => (value * Complex.Conjugate(value)).Real;

    private static List<int[]> Yield(FadingLayer layer, Complex[] h)
    {
        List<int[]> span = [];
        while (true)
        {
            IEnumerable<Complex[]> vectors = layer.YieldsSums
                ? Sums(h, 1 / (1 + layer.Threshold), [])
                : from user in Enumerable.Range(0, h.Length)
                  where Power(h[user]) >= layer.Threshold * (1 + h.Sum(Power) - Power(h[user]))
                  select h.Select((_, other) => (Complex)(other == user ? 1 : 0)).ToArray();
            foreach (Complex[] a in vectors)
                Add(span, Array.ConvertAll(a, value => Modulo((int)(value.Real + (I * value.Imaginary)))));

            int[] solved = [.. span.Where(row => row.Count(value => value != 0) == 1).Select(Pivot).Where(user => h[user] != 0)];
            if (solved is [])
                return span;
            Array.ForEach(solved, user => h[user] = 0);
        }
    }

    // Leaving out users never raises a vector's noise, so a start that is too noisy has no end.
    private static IEnumerable<Complex[]> Sums(Complex[] h, double limit, Complex[] a)
    {
        var (length, gain, product) = (0.0, 1.0, Complex.Zero);
        for (int i = 0; i < a.Length; i++)
            (length, gain, product) = (length + Power(a[i]), gain + Power(h[i]), product + (Complex.Conjugate(h[i]) * a[i]));
        if (length - (Power(product) / gain) >= limit)
            return [];
        if (a.Length == h.Length)
            return [a];

        int reach = (int)Math.Sqrt(limit * (1 + Power(h[a.Length])));
        IEnumerable<int> range = Enumerable.Range(-reach, (2 * reach) + 1);
        return from x in range from y in range from sum in Sums(h, limit, [.. a, new(x, y)]) select sum;
    }

    /// <summary>Keeps the rows in reduced echelon form, which is the same for the same span.</summary>
    private static bool Add(List<int[]> span, int[] added)
    {
        static int[] Without(int[] row, int[] other) =>
            [.. row.Select((value, i) => Modulo(value - (row[Pivot(other)] * other[i])))];

        added = span.Aggregate(added, Without);
        if (Pivot(added) < 0)
            return false;
        int inverse = (int)BigInteger.ModPow(added[Pivot(added)], Prime - 2, Prime);
        added = Array.ConvertAll(added, value => value * inverse % Prime);
        for (int row = 0; row < span.Count; row++)
            span[row] = Without(span[row], added);
        span.Add(added);
        return true;
    }

    private static int Pivot(int[] row) => Array.FindIndex(row, value => value != 0);

    private static int Modulo(int value) => ((value % Prime) + Prime) % Prime;
}
