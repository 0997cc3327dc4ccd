using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

internal static class Widths
{
    /// <summary>The lanes of every kernel that runs here, and sixteen, in software if need be.</summary>
    public static TheoryData<int> All => [.. Kernel.Usable.Select(kernel => LaneWidth.Of(kernel).Count).Append(16).Distinct()];
}
