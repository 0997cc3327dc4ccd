using System.Text.Json;
using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

/// <summary>Values from a separate implementation, and from the literature.</summary>
public sealed class ReferenceValueTests
{
    private static readonly JsonElement Reference =
        JsonElement.Parse(File.ReadAllText(Path.Join(AppContext.BaseDirectory, "Data", "reference-values.json")));

    [Fact]
    public void Gamma_of_the_papers_example_matches_in_both_forms() => ForEach(Reference.GetProperty("gammaOfPnc"), entry =>
    {
        (int others, double x) = (entry.GetProperty("slotDegree").GetInt32() - 1, Number(entry, "x"));
        Assert.Equal(Number(entry, "exact"), SlotResponse.Parse("pnc:10").Gamma(others, x), 5e-11);
        Assert.Equal(Number(entry, "printed"), SlotResponse.Parse("pnc-printed:10").Gamma(others, x), 5e-11);
    });

    [Fact]
    public void Recovered_fractions_match() => ForEach(Reference.GetProperty("evolution"), entry =>
    {
        int? iterations = entry.GetProperty("iterations") is { ValueKind: JsonValueKind.Number } count ? count.GetInt32() : null;
        Assert.Equal(Number(entry, "recovered"), Evolution(entry).Recovered(Number(entry, "load"), iterations), 5e-8);
    });

    [Fact]
    public void Thresholds_match() => ForEach(
        Reference.GetProperty("thresholds"),
        entry => Assert.Equal(Number(entry, "threshold"), Evolution(entry).Threshold(), 5e-6));

    [Fact]
    public void Optimal_rates_match() => ForEach(Reference.GetProperty("optimum").GetProperty("points"), entry =>
    {
        JsonElement optimum = Reference.GetProperty("optimum");
        var options = new OptimizerOptions
        {
            Eta = Number(optimum, "eta"),
            Epsilon = Number(optimum, "epsilon"),
            MaxDegree = optimum.GetProperty("maxDegree").GetInt32(),
        };
        DegreeDesign design = new DegreeOptimizer(Slots(entry), options).Optimize(Number(entry, "lambda"));

        Assert.Equal(Number(entry, "bound"), design.Bound, 5e-7);
        Assert.Equal(entry.GetProperty("rate").ValueKind != JsonValueKind.Null, design.IsFeasible);
        if (design.IsFeasible)
        {
            Assert.Equal(Number(entry, "designRate"), design.DesignRate.Value, 2e-4);
            Assert.Equal(Number(entry, "rate"), design.Rate.Value, 2e-4);
        }
    });

    [Theory]
    [InlineData("xor", "x^3", 0.818469, 5e-7)]
    [InlineData("xor", "x^4", 0.772280, 5e-7)]
    [InlineData("xor", "0.5x^2+0.28x^3+0.22x^8", 0.938, 1e-3)]
    [InlineData("pnc-printed:10", "0.2362x^2+0.7417x^3+0.0221x^10", 1.508, 5e-4)]
    public void Known_thresholds_match(string phy, string degrees, double threshold, double tolerance) => Assert.Equal(
        threshold, new DensityEvolution(SlotResponse.Parse(phy), DegreeDistribution.Parse(degrees)).Threshold(), tolerance);

    [Theory]
    [InlineData("pnc:10", 1.714, 4.75)]
    [InlineData("pnc-printed:10", 1.530, 4.95)]
    public void The_best_rate_of_the_papers_example_matches(string phy, double rate, double lambda)
    {
        DegreeDesign best = new DegreeOptimizer(SlotResponse.Parse(phy)).FindBest()!;
        Assert.Equal(rate, best.Rate!.Value, 5e-4);
        Assert.Equal(lambda, best.Lambda, 0.05);
    }

    [Fact]
    public void Chances_in_faded_slots_match() => ForEach(Physics("solvedAmongUnknown"), entry =>
    {
        SlotResponse slots = Slots(entry);
        Assert.Equal(slots.Name.StartsWith("cf", StringComparison.Ordinal), slots.SamplingError > 0);
        Assert.InRange(slots.SamplingError, 0, 0.001);
        foreach (var (others, chance) in entry.GetProperty("chances").EnumerateArray().Index())
            Assert.Equal(chance.GetDouble(), slots.Gamma(others, known: 0), Number(entry, "within"));
    });

    [Fact]
    public void Thresholds_of_faded_layers_match() => ForEach(Physics("thresholds"), entry =>
        Assert.Equal(Number(entry, "threshold"), Evolution(entry).Threshold(Number(entry, "eta")), Number(entry, "within")));

    [Fact]
    public void Recovered_fractions_of_faded_layers_match() => ForEach(Physics("evolution"), entry =>
        Assert.Equal(Number(entry, "recovered"), Evolution(entry).Recovered(Number(entry, "load")), 5e-7));

    // A tenth of the frames has ten times the variance, so the difference has 11 times that of the reference.
    [Fact]
    [Trait("Size", "Large")]
    public void Simulated_losses_of_faded_layers_match() => ForEach(Physics("simulation"), entry =>
    {
        int Count(string key) => entry.GetProperty(key).GetInt32();
        var traffic = new Traffic(Slots(entry).Layer!, Degrees(entry), Count("users"), Count("slots"));
        SimulationPoint point = new SimulationPlan { Traffic = [traffic], MaxFrames = Count("frames") / 10 }.Run().Points[0];
        Assert.Equal(Number(entry, "lossRate"), point.LossRate.Value, 3 * Math.Sqrt(11) * Number(entry, "standardError"));
    });

    private static JsonElement Physics(string key) => Reference.GetProperty("physics").GetProperty(key);

    private static void ForEach(JsonElement entries, Action<JsonElement> check)
    {
        Assert.NotEqual(0, entries.GetArrayLength());
        Assert.All(entries.EnumerateArray(), check);
    }

    private static double Number(JsonElement entry, string key) => entry.GetProperty(key).GetDouble();

    private static SlotResponse Slots(JsonElement entry) => SlotResponse.Parse(
        entry.GetProperty("phy").GetString()!, field: null,
        entry.TryGetProperty("erasure", out JsonElement erasure) ? erasure.GetDouble() : 0, retries: true);

    private static DegreeDistribution Degrees(JsonElement entry) =>
        DegreeDistribution.Parse(entry.GetProperty("degrees").GetRawText());

    private static DensityEvolution Evolution(JsonElement entry) => new(Slots(entry), Degrees(entry));
}
