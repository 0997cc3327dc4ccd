namespace Ncsa.Kernels.Tests;

public sealed class KernelTests
{
    [Fact]
    public void Usable_kernels_run_from_the_best_down_to_scalar()
    {
        Assert.Same(Kernel.Best, Kernel.Usable[0]);
        Assert.Equal("scalar", Kernel.Usable[^1].Name);
        Assert.Equal(Kernel.Usable.OrderByDescending(kernel => kernel.VectorBytes), Kernel.Usable);
    }

    [Fact]
    public void A_kernel_is_found_by_its_name_in_any_case() =>
        Assert.All(Kernel.Usable, kernel => Assert.Same(kernel, Kernel.Get(kernel.Name.ToUpperInvariant())));

    [Fact]
    public void An_unknown_or_unsupported_name_is_an_error_that_lists_the_usable_kernels()
    {
        string foreign = Kernel.Usable.Any(kernel => kernel.Name == "neon") ? "avx2" : "neon";
        string usable = $"Usable kernels: {string.Join(", ", Kernel.Usable.Select(kernel => kernel.Name))}.";

        Assert.Equal(
            $"There is no kernel named 'mmx'. {usable}",
            Assert.Throws<ArgumentException>(() => Kernel.Get("mmx")).Message);
        Assert.Equal(
            $"The kernel '{foreign}' cannot run on this processor. {usable}",
            Assert.Throws<ArgumentException>(() => Kernel.Get(foreign)).Message);
    }

    // A silent fall back to narrower code would pass every test of results.
    [Theory]
    [InlineData(2), InlineData(251), InlineData(256), InlineData(1 << 16)]
    public void Each_kernel_runs_at_its_own_width_and_uses_GFNI_if_its_name_says_so(long order)
    {
        foreach (Kernel kernel in Kernel.Usable)
        {
            Type[] parts = RowEngine.For(GaloisField.Create(order), kernel).GetType().GenericTypeArguments;
            Assert.Equal($"Bits{8 * kernel.VectorBytes}", parts[0].Name);
            Assert.Equal(
                order >= 256 && kernel.Name.EndsWith("gfni", StringComparison.Ordinal),
                parts[1].Name.StartsWith("Affine", StringComparison.Ordinal));
        }
    }
}
