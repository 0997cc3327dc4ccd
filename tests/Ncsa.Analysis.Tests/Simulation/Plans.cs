using System.Text;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

/// <summary>Shorthands for the tests of the simulator.</summary>
internal static class Plans
{
    public const string Standard = "0.2362x^2+0.7417x^3+0.0221x^10";

    /// <summary>A small sweep: the first load seldom fails, the second often, and the third nearly always.</summary>
    public static SimulationPlan Sweep { get; } = Of("pnc:10", Standard, 40, [0.5, 1.4, 1.9], 300, Arrivals.Poisson) with
    {
        Decoders = [DecoderKind.Peeling, DecoderKind.Batched],
    };

    public static SimulationPlan Of(
        string layer, string degrees, int users, double[] loads, long frames, Arrivals arrivals = Arrivals.Fixed) => new()
        {
            Traffic = [.. loads.Select(load =>
                Traffic.FromUsers(PhysicalLayer.Parse(layer), DegreeDistribution.Parse(degrees), users, load, arrivals))],
            MaxFrames = frames,
            Seed = 7,
        };

    public static SimulationResult Run(this SimulationPlan plan, int threads = 2)
    {
        using var simulator = new Simulator(plan, threads);
        return simulator.Run(TestContext.Current.CancellationToken);
    }

    /// <summary>The result's file, which holds all that there is to compare.</summary>
    public static string Text(this SimulationResult result)
    {
        using var stream = new MemoryStream();
        result.Write(stream);
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    public static SimulationResult Read(string text)
    {
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(text));
        return SimulationResult.Read(stream);
    }
}
