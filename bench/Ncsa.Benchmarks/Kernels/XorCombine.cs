using BenchmarkDotNet.Attributes;

namespace Ncsa.Benchmarks.Kernels;

/// <summary>The XOR of three rows, against xor_gen. That needs rows aligned to 32 bytes, so odd lengths are left out.</summary>
public unsafe class XorCombine() : CombineComparison(2, [1, 1, 1])
{
    [Params(64, 1024, 16384)]
    public override int Bytes { get; set; }

    private protected override void Run(PreparedIsal isal)
    {
        for (int i = 0; i < Calls; i++)
            isal.Calls.Xor(Factors.Length + 1, Bytes, Rows.Pointers);
    }
}
