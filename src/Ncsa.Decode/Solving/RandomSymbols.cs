using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Kernels;

namespace Ncsa.Decode.Solving;

/// <summary>Random rows of a field, by SplitMix64. The seed is fixed, so a frame always gives the same result.</summary>
internal struct RandomSymbols(GaloisField field)
{
    private ulong _state;

    /// <summary>The bits of chance in a random row of so many bytes, which is zero with probability 2^−bits.</summary>
    public static double BitsIn(GaloisField field, long bytes) => bytes * (field.FillsBytes ? 8 : Math.Log2(field.Order));

    /// <summary>Fills a row whose length is a multiple of 8.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(Span<byte> row)
    {
        if (field.FillsBytes)
        {
            foreach (ref ulong word in MemoryMarshal.Cast<byte, ulong>(row))
                word = Next();
            return;
        }

        foreach (ref byte symbol in row)
            symbol = (byte)(((Next() >> 32) * (ulong)field.Order) >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Next()
    {
        ulong mixed = _state += 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return mixed ^ (mixed >> 31);
    }
}
