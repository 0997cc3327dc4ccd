using BenchmarkDotNet.Attributes;

namespace Ncsa.Benchmarks.Kernels;

/// <summary>A linear combination of three rows over GF(256), which is a typical step of replay, against ec_encode_data.</summary>
public unsafe class Gf256Combine() : CombineComparison(256, [0x57, 0x83, 0x1D])
{
    [Params(64, 65, 188, 257, 1024, 16384)]
    public override int Bytes { get; set; }

    private protected override void Run(PreparedIsal isal)
    {
        byte** rows = Rows.Pointers;
        for (int i = 0; i < Calls; i++)
            isal.Calls.Combine(Bytes, Factors.Length, 1, isal.Tables, rows, rows + Factors.Length);
    }
}
