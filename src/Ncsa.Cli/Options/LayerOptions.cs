using System.CommandLine;
using Ncsa.Analysis;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Cli;

/// <summary><c>--erasure</c> and <c>--no-retry</c>, which change any layer that <c>--phy</c> names.</summary>
internal sealed class LayerOptions
{
    /// <summary>The built-in layers, for help.</summary>
    public const string Names = "pnc:N, xor[:N], mud:N, mds:B[:N], random:B[:N], capture:SNR:B, cf:SNR:B";

    public Option<double> Erasure { get; } = new ValueOption<double>(
        "--erasure", "P", "The chance that a slot yields nothing.",
        text => Values.Number(text) is >= 0 and <= 1 and var chance
            ? (double)chance
            : throw new FormatException($"'{text}' is not a chance from 0 to 1, such as 0.1 for 10%."),
        "0");

    public Option<bool> NoRetry { get; } =
        CommonOptions.Flag("--no-retry", "With capture or cf, subtract from a slot only the packets that it gave itself.");

    public Option[] All => [Erasure, NoRetry];

    /// <summary>One layer of <c>--phy</c>, with a notice for each doubt about its file.</summary>
    public PhysicalLayer ReadLayer(string name, GaloisField? field, ParseResult arguments, Terminal terminal)
    {
        PhysicalLayer layer = PhysicalLayer.Parse(name, field).WithErasure(arguments.GetValue(Erasure));
        terminal.Notices(layer.Notices);
        return arguments.GetValue(NoRetry) ? layer.WithoutRetries() : layer;
    }

    /// <summary>The same for the analysis, which also takes a formula.</summary>
    public SlotResponse ReadResponse(string name, GaloisField? field, ParseResult arguments, Terminal terminal)
    {
        var response = SlotResponse.Parse(name, field, arguments.GetValue(Erasure), retries: !arguments.GetValue(NoRetry));
        terminal.Notices(response.Layer?.Notices ?? []);
        return response;
    }
}
