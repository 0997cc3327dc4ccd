namespace Ncsa.Kernels.Tests;

/// <summary>The runtime ignores a switch that it does not know, so a run with one must prove that it took effect.</summary>
public sealed class ChosenKernelTests
{
    [Fact]
    public void The_best_kernel_is_the_expected_one()
    {
        string? expected = Environment.GetEnvironmentVariable("NCSA_EXPECTED_KERNEL");
        Assert.SkipWhen(string.IsNullOrEmpty(expected), "NCSA_EXPECTED_KERNEL is not set.");
        Assert.Equal(expected, Kernel.Best.Name);
    }
}
