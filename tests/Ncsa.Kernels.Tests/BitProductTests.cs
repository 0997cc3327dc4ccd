using System.Runtime.InteropServices;
using Ncsa.Kernels.Products;

namespace Ncsa.Kernels.Tests;

public sealed unsafe class BitProductTests
{
    [Theory]
    [InlineData(0, 64)]
    [InlineData(1, 64)]
    [InlineData(7, 128)]
    [InlineData(8, 0)]
    [InlineData(9, 576)]
    [InlineData(23, 1216)]
    [InlineData(511, 320)]
    [InlineData(515, 320)]
    public void Each_target_gains_exactly_its_selected_sources_on_every_kernel(int count, int length)
    {
        // The rows lie in one array with gaps between them, and the scratch space after them, so that stray writes show.
        var random = new Random(count);
        int stride = length + 64, rowsEnd = (BitProduct.Sources + count) * stride;
        byte[] given = new byte[rowsEnd + BitProduct.ScratchBytes + 64];
        random.NextBytes(given);
        ulong present = ~(1UL << random.Next(64) | 1UL << random.Next(64));
        ulong[] selections = new ulong[count];
        random.NextBytes(MemoryMarshal.AsBytes(selections.AsSpan()));

        byte[] expected = [.. given];
        for (int i = 0; i < count; i++)
        {
            selections[i] &= present;
            for (int j = 0; j < BitProduct.Sources; j++)
            {
                for (int x = 0; x < length && (selections[i] >> j & 1) != 0; x++)
                    expected[(BitProduct.Sources + i) * stride + x] ^= given[j * stride + x];
            }
        }

        foreach (Kernel kernel in Kernel.Usable)
        {
            byte[] actual = [.. given];
            byte*[] rows = new byte*[BitProduct.Sources + count];
            fixed (byte* memory = actual)
            fixed (byte** sources = rows)
            fixed (ulong* bits = selections)
            {
                for (int row = 0; row < rows.Length; row++)
                    rows[row] = row < BitProduct.Sources && (present >> row & 1) == 0 ? null : memory + row * stride;
                BitProduct.For(kernel).Add(sources + BitProduct.Sources, bits, count, sources, (nuint)length, memory + rowsEnd);
            }
            Assert.True(actual.AsSpan(0, rowsEnd).SequenceEqual(expected.AsSpan(0, rowsEnd)), $"{kernel} computed other rows");
            Assert.Equal(expected[^64..], actual[^64..]);
        }
    }
}
