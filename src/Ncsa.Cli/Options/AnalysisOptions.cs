using System.CommandLine;
using Ncsa.Analysis;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Cli;

/// <summary>The options that <c>analyze</c> and <c>optimize</c> share.</summary>
internal static class AnalysisOptions
{
    public static Option<string> Phy(string placeholder, string more = "") => new ValueOption<string>(
        "--phy", placeholder,
        "The physical layer: pnc:N, pnc-printed:N, xor[:N], mud:N, mds:B[:N], random:B[:N] or a JSON file." + more, text => text)
    {
        Required = true,
    };

    /// <summary>One layer of <c>--phy</c>, with a notice for each doubt about its file.</summary>
    public static SlotResponse ReadLayer(string name, GaloisField? field, Terminal terminal)
    {
        var response = SlotResponse.Parse(name, field);
        terminal.Notices(response.Layer?.Notices ?? []);
        return response;
    }

    public static Option<int?> Slots(string description) =>
        new ValueOption<int?>("--slots", "n", description, text => Values.Integer(text, 1, Limits.MaxSlots));

    public static Option<double> Eta() => new ValueOption<double>(
        "--eta", "X", "η: the fraction of copies that the iteration must resolve.",
        text => (double)Values.Positive(text, 1), "0.99");
}
