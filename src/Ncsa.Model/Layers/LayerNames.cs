using System.Globalization;
using System.Text.RegularExpressions;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>The registry of built-in physical layers, and the grammar of their names.</summary>
internal static partial class LayerNames
{
    // A usage spells out its parameters, and brackets make one optional.
    private static readonly (string Usage, Func<GaloisField?, Parameters, PhysicalLayer> Create)[] BuiltIn =
    [
        ("pnc:N", (field, given) => new PncLayer(field ?? GaloisField.Binary, given.Users(1)!.Value)),
        ("xor[:N]", (field, given) => new XorLayer(field ?? GaloisField.Binary, given.Users(1))),
        ("mud:N", (field, given) => new MudLayer(field ?? GaloisField.Binary, given.Equations(1))),
        ("mds:B[:N]", (field, given) => new MdsLayer(field, given.Equations(1), given.Users(2))),
        ("random:B[:N]", (field, given) => new RandomLayer(field ?? GaloisField.Binary, given.Equations(1), given.Users(2))),
        ("capture:SNR:B", (field, given) => new FadingLayer(FadingLayer.Capture, field, given.Decibels(1), given.Decibels(2))),
        ("cf:SNR:B", (field, given) =>
            new FadingLayer(FadingLayer.ComputeAndForward, field, given.Decibels(1), given.Decibels(2))),
    ];

    public static PhysicalLayer Parse(string name, GaloisField? field)
    {
        string[] parts = name.Split(':', StringSplitOptions.TrimEntries);
        if (parts[0].Equals("pnc-printed", StringComparison.OrdinalIgnoreCase))
        {
            throw new FormatException(
                "pnc-printed is a formula for analyze and optimize alone: no receiver has its matrices. Use pnc:N.");
        }

        foreach (var (usage, create) in BuiltIn)
        {
            if (!usage.Split(':', '[')[0].Equals(parts[0], StringComparison.OrdinalIgnoreCase))
                continue;
            int most = usage.Count(':'), least = most - usage.Count('[');
            if (parts.Length - 1 < least || parts.Length - 1 > most)
                throw new FormatException($"The physical layer '{name}' should have the form {usage}.");
            return create(field, new(usage, parts));
        }

        if (!File.Exists(name))
        {
            throw new FormatException($"'{name}' is neither a file nor a physical layer. {Hint(name)}"
                + $"The layers are {string.Join(", ", BuiltIn.Select(layer => layer.Usage))}, or the path of a JSON file.");
        }
        using FileStream file = File.OpenRead(name);
        return LayerFile.Read(file, field, name);
    }

    /// <summary>What to write for the name of a scheme, or for a layer with other punctuation.</summary>
    private static string Hint(string name)
    {
        Match match = NearName().Match(name.Trim());
        string[] numbers = [.. match.Groups["number"].Captures.Select(number => number.Value)];
        string With(string kind, string placeholder) => $"{kind}:{(numbers is [] ? placeholder : string.Join(':', numbers))}";
        return match.Groups["word"].Value.ToLowerInvariant() switch
        {
            "irsa" or "crdsa" or "sic" => "For IRSA and CRDSA, write xor: the two differ only in their degrees. ",
            "aloha" or "sa" or "collision" => "For a receiver that gets nothing from a collision, write mud:1; to cancel, xor. ",
            "ncsa" or "plnc" => $"For network-coded slots, write {With("pnc", "N")}. ",
            "mpr" => $"For multi-packet reception, write {With("mud", "N")}; to cancel as well, {With("mds", "B")}. ",
            "fading" or "rayleigh" => "For Rayleigh fading, write capture:SNR:B or cf:SNR:B, with both numbers in dB. ",
            ("pnc" or "xor" or "mud" or "mds" or "random" or "capture" or "cf") and var kind when numbers is not [] =>
                $"Write {With(kind, "")}. ",
            _ => "",
        };
    }

    [GeneratedRegex(@"(?i)^(slotted[-_ ]?)?(?<word>[a-z]+)(\+\+|([-_=:, (\[]?(?<number>(?>[0-9]{1,5}))){0,2}[)\]]?)\z")]
    private static partial Regex NearName();

    /// <summary>The numbers in a name, counted from 1.</summary>
    private sealed class Parameters(string usage, string[] parts)
    {
        public int? Users(int index)
        {
            if (index >= parts.Length)
                return null;
            return int.TryParse(parts[index], NumberStyles.None, CultureInfo.InvariantCulture, out int value)
                && value >= 1 && value <= Limits.MaxSlotUsers
                ? value
                : throw new FormatException(
                    $"{usage} takes whole numbers from 1 to {Limits.MaxSlotUsers}, not '{parts[index]}'.");
        }

        public int Equations(int index) => Users(index) is int count && count <= Limits.MaxSlotEquations
            ? count
            : throw new FormatException(
                $"{usage} gives up to {Users(index)} equations in a slot; the limit is {Limits.MaxSlotEquations}.");

        public double Decibels(int index)
        {
            string number = parts[index].EndsWith("dB", StringComparison.OrdinalIgnoreCase) ? parts[index][..^2] : parts[index];
            return double.TryParse(number.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && double.IsFinite(value)
                ? value
                : throw new FormatException($"{usage} takes numbers in dB, such as 20 or -1.5, not '{parts[index]}'.");
        }
    }
}
