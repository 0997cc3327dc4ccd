using System.Globalization;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli;

/// <summary>How figures name things, for a reader who has not seen the command line.</summary>
internal static class Wording
{
    public const string Load = "Load R (users per slot)", Loss = "Packet loss rate", Throughput = "Throughput (packets per slot)";
    public const string Bound = "bound for any decoder";

    public static string Layer(string name) => name.Split(':') switch
    {
        ["xor", ..] when IsBuiltIn(name) => $"Collisions ({name})",
        ["pnc", _] when IsBuiltIn(name) => $"Network coding ({name})",
        ["pnc-printed", _] when IsBuiltIn(name) => $"Printed closed form ({name})",
        ["mud", _] when IsBuiltIn(name) => $"Multiuser detection ({name})",
        ["mds", var packets, ..] when IsBuiltIn(name) => $"{packets}-packet reception ({name})",
        ["random", _, ..] when IsBuiltIn(name) => $"Random equations ({name})",
        ["capture", _, _] => $"Capture ({name})",
        ["cf", _, _] => $"Compute-and-forward ({name})",
        _ => $"Layer {Path.GetFileName(name)}",
    };

    public static string Degrees(DegreeDistribution degrees) => "Λ = " + string.Join(" + ", degrees.Degrees.Select(degree =>
        (degrees[degree] == 1 ? "" : degrees[degree].ToString("G4", CultureInfo.InvariantCulture))
        + (degree == 1 ? "x" : Superscripts.Raise($"x^{degree}"))));

    public static string Decoder(DecoderKind kind) => kind switch
    {
        DecoderKind.Batched => "batched BP",
        DecoderKind.Gaussian => "Gaussian elimination",
        DecoderKind.Reference => "batched BP, reference code",
        _ => Values.Name(kind),
    };

    public static string Count(long count, string noun) => $"{count:N0} {Plural.Of(count, noun)}";

    /// <summary>The parts that say anything, as one phrase.</summary>
    public static string List(params IEnumerable<string?> parts) =>
        string.Join(", ", parts.Where(part => part is not (null or "")));

    private static bool IsBuiltIn(string name) => name.Split(':').Skip(1).All(part => part.All(char.IsAsciiDigit));
}
