using System.CommandLine;
using Ncsa.Decode;

namespace Ncsa.Cli;

/// <summary>The options that <c>analyze</c> and <c>optimize</c> share.</summary>
internal static class AnalysisOptions
{
    public static Option<string> Phy(string placeholder, string more = "") => new ValueOption<string>(
        "--phy", placeholder,
        $"The physical layer: {LayerOptions.Names}, pnc-printed:N or a JSON file.{more}", text => text)
    {
        Required = true,
    };

    public static Option<int?> Slots(string description) =>
        new ValueOption<int?>("--slots", "n", description, text => Values.Integer(text, 1, Limits.MaxSlots));

    public static Option<double> Eta() => new ValueOption<double>(
        "--eta", "X", "η: the fraction of copies that the iteration must resolve.",
        text => (double)Values.Positive(text, 1), "0.99");
}
