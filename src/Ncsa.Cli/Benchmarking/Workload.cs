using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Cli.Benchmarking;

/// <summary>
/// A named kind of traffic to time. Unless it says otherwise, it is frames of the paper's example near its best load.
/// </summary>
internal sealed record Workload(string Name, long Users, int PacketBytes)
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
        new("endless", 10_000_000, 64) { Degrees = "x^3", Load = 1.7, Span = 2000, Window = 10_000 },
    ];

    public static string Names => string.Join(", ", All.Select(workload => workload.Name));

    public string Phy { get; init; } = "pnc:10";

    public int Field { get; init; } = 2;

    public string Degrees { get; init; } = "0.2362x^2+0.7417x^3+0.0221x^10";

    public double Load { get; init; } = 1.65;

    public DecoderKind Decoder { get; init; }

    /// <summary>The span of traffic without frames, or 0.</summary>
    public int Span { get; init; }

    public int Window { get; init; }

    public bool IsEndless => Span > 0;

    /// <summary>About how many packets a window has open.</summary>
    public int OpenUsers => (int)Math.Min(Load * (Span + Window), Users);

    /// <summary>Enough different frames that the branch predictor cannot learn them.</summary>
    public int FrameCount => (int)Math.Clamp((120_000 + Users - 1) / Users, 1, 1024);

    /// <summary>
    /// About what a measurement holds at once: payloads as arrays and in frames, the two sides of the copy, each decoder's
    /// packets, one more frame, and the structure of them all.
    /// </summary>
    public double Bytes(int decoders) => IsEndless
        ? OpenUsers * ((7.0 * PacketBytes) + 200)
        : Users * ((((2.5 * FrameCount) + 4 + decoders) * PacketBytes) + (100.0 * FrameCount) + 120 + (70.0 * decoders));

    public static Workload Named(string name) =>
        All.FirstOrDefault(workload => workload.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new FormatException($"There is no workload named '{name}'. The workloads are {Names}.");

    public Traffic ToTraffic() => Users <= Limits.MaxUsers
        ? Traffic.FromUsers(Layer(), DegreeDistribution.Parse(Degrees), (int)Users, Load)
        : throw new UsageException($"--users: a frame can have at most {Limits.MaxUsers}. The workload 'endless' takes more.");

    /// <summary>Traffic that lasts longer than any benchmark, which ends it after its users.</summary>
    public AsynchronousTraffic ToAsynchronousTraffic() =>
        new(Layer(), DegreeDistribution.Parse(Degrees), Load, AsynchronousTraffic.MaxSlots, Span);

    private PhysicalLayer Layer() => PhysicalLayer.Parse(Phy, GaloisField.Create(Field));
}
