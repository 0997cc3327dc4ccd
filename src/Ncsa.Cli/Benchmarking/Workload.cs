using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Cli.Benchmarking;

/// <summary>
/// A named kind of frame to time. Unless it says otherwise, its traffic is the paper's example near its best load.
/// </summary>
internal sealed record Workload(string Name, int Users, int PacketBytes)
{
    public static IReadOnlyList<Workload> All { get; } =
    [
        new("satellite", 200, 59) { Load = 1.4 },
        new("cell", 10_000, 188),
        new("million", 1_000_000, 64),
        new("million-long", 1_000_000, 1024),
        new("ten-million", 10_000_000, 64),
        new("million-gf256", 1_000_000, 256) { Phy = "mds:2", Field = 256, Degrees = "x^3", Load = 1.5 },
        new("overload", 100_000, 64) { Load = 1.8, Decoder = DecoderKind.Inactivation },
    ];

    public static string Names => string.Join(", ", All.Select(workload => workload.Name));

    public string Phy { get; init; } = "pnc:10";

    public int Field { get; init; } = 2;

    public string Degrees { get; init; } = "0.2362x^2+0.7417x^3+0.0221x^10";

    public double Load { get; init; } = 1.65;

    public DecoderKind Decoder { get; init; }

    /// <summary>Enough different frames that the branch predictor cannot learn them.</summary>
    public int FrameCount => Math.Clamp((120_000 + Users - 1) / Users, 1, 1024);

    /// <summary>
    /// About what a measurement holds at once: payloads as arrays and in frames, the two sides of the copy, each decoder's
    /// packets, one more frame, and the structure of them all.
    /// </summary>
    public long Bytes(int decoders) =>
        Users * (((FrameCount * 5L / 2) + 4 + decoders) * PacketBytes + (FrameCount * 100L) + 120 + (decoders * 70L));

    public static Workload Named(string name) =>
        All.FirstOrDefault(workload => workload.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new FormatException($"There is no workload named '{name}'. The workloads are {Names}.");

    public Traffic ToTraffic() =>
        Traffic.FromUsers(PhysicalLayer.Parse(Phy, GaloisField.Create(Field)), DegreeDistribution.Parse(Degrees), Users, Load);
}
