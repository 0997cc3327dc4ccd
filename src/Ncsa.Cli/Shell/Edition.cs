using System.Diagnostics.CodeAnalysis;

namespace Ncsa.Cli;

internal static class Edition
{
    /// <summary>Whether this is the native build for the Python package. Its compiler drops whatever that rules out.</summary>
    [FeatureSwitchDefinition("Ncsa.ForPython")]
    public static bool IsForPython => AppContext.TryGetSwitch("Ncsa.ForPython", out bool isOn) && isOn;
}
