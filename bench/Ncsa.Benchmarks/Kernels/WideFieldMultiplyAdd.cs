using System.Diagnostics.CodeAnalysis;
using BenchmarkDotNet.Attributes;
using Ncsa.Kernels;
using Ncsa.Peers;

namespace Ncsa.Benchmarks.Kernels;

/// <summary>
/// target += factor · source over GF(2^16) and GF(2^32), against gf-complete's default method, which has the same row layout.
/// Neither library lets a caller prepare a factor in advance.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "BenchmarkDotNet calls Cleanup.")]
public unsafe class WideFieldMultiplyAdd
{
    private RowOperations _operations = null!;
    private Rows _rows = null!;
    private GfComplete? _peer;
    private uint _factor;

    [Params(16, 32)]
    public int Bits { get; set; }

    [Params(192, 16384)]
    public int Bytes { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        _operations = new RowOperations(GaloisField.Create(1L << Bits));
        _rows = new Rows(2, Bytes);
        _peer = GfComplete.Library.IsPresent ? new GfComplete(Bits) : null;
        _factor = 0x9E37_79B9 >> (32 - Bits);
    }

    [Benchmark(Baseline = true)]
    public void Ncsa() => _operations.MultiplyAdd(_rows.Last, _rows.AllButLast, _factor);

    [Benchmark(Description = "gf-complete"), NeedsGfComplete]
    public void Peer() => _peer!.MultiplyAdd(_rows.Pointers[1], _rows.First, _factor, Bytes);

    [GlobalCleanup]
    public void Cleanup()
    {
        _rows.Dispose();
        _peer?.Dispose();
    }
}
