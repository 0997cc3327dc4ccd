using BenchmarkDotNet.Attributes;
using Ncsa.Kernels;
using Ncsa.Peers;

namespace Ncsa.Benchmarks.Kernels;

/// <summary>A race of the public, checked API against the system's ISA-L and the one that NCSA_ISAL names.</summary>
public abstract class IsalComparison(long order, uint[] factors)
{
    /// <summary>Calls in one invocation, which thin out the harness's own cost at a few nanoseconds a call.</summary>
    private protected const int Calls = 64;

    private protected RowOperations Operations { get; } = new(GaloisField.Create(order));

    private protected uint[] Factors { get; } = factors;

    private protected Rows Rows { get; private set; } = null!;

    private protected PreparedIsal? Installed { get; private set; }

    private protected PreparedIsal? Newer { get; private set; }

    [GlobalCleanup]
    public void Cleanup()
    {
        Rows.Dispose();
        Installed?.Dispose();
        Newer?.Dispose();
    }

    private protected void Prepare(int rows, int length)
    {
        Rows = new Rows(rows, length);
        Installed = PreparedIsal.Load(Isal.Installed, Factors);
        Newer = PreparedIsal.Load(Isal.Newer, Factors);
    }
}
