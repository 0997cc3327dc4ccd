using System.Runtime.InteropServices;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Kernels.Tests;

public sealed class LaneTests
{
    // Sixteen lanes run in software where the processor lacks them.
    public static TheoryData<int> Widths => [.. Kernel.Usable.Select(kernel => LaneWidth.Of(kernel).Count).Append(16).Distinct()];

    [Theory]
    [MemberData(nameof(Widths))]
    public void Every_operation_agrees_with_scalar_code(int lanes)
    {
        Comparison comparison = default;
        Assert.Equal(lanes, new LaneWidth(lanes).Run<Comparison, int>(ref comparison));
    }

    private readonly unsafe struct Comparison : ILaneJob<int>
    {
        public int Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            var random = new Random(1);
            using var guarded = new GuardedMemory(longestRow: 256);
            for (int round = 0; round < 600; round++)
            {
                long spread = round % 3 == 0 ? 1L << 32 : 6 * TLanes.Count;
                uint[] Draw() => [.. Enumerable.Range(0, TLanes.Count).Select(_ => (uint)(random.NextInt64(spread) - 3))];
                uint[] a = Draw(), b = Draw();
                TLanes x = Load<TLanes>(a), y = Load<TLanes>(b);
                Assert.Equal(a.Zip(b, (p, q) => All((int)p < (int)q)), Items(TLanes.Less(x, y)));
                Assert.Equal(
                    a.Select(p => All(p is >= 2 and < 0xF000_0000)), Items(new LaneRange<TLanes>(2, 0xF000_0000).Holds(x)));
                Assert.Equal(a.Select(p => All(b.Contains(p))), Items(TLanes.Among(x, y)));
                Assert.Equal(a.Distinct().Count() < a.Length, TLanes.Repeats(x).TopBits != 0);
                Assert.Equal(a.Concat(b).Where((_, i) => i % 2 == 0), Items(TLanes.Evens(x, y)));
                Assert.Equal(a.Concat(b).Where((_, i) => i % 2 == 1), Items(TLanes.Odds(x, y)));
                Assert.Equal(a.Select(p => (((p >> 16) - 1) << 16) | (ushort)(p - 1)), Items(TLanes.DecrementHalves(x)));
                byte[] bytes = MemoryMarshal.AsBytes(a.AsSpan()).ToArray();
                Assert.Equal(bytes.Select((value, i) => (value & 1UL) << i).Aggregate((p, q) => p | q), x.LowBitsOfBytes);

                // Every subset of eight lanes comes up.
                uint subset = (uint)(round + (random.Next(256) << 8));
                uint[] kept = new uint[TLanes.Count];
                fixed (uint* destination = kept)
                {
                    int count = (int)TLanes.Compress(x, Mask.FromBits<TLanes>(subset), destination);
                    Assert.Equal(a.Where((_, i) => ((subset >> i) & 1) != 0), kept[..count]);
                }

                int readable = random.Next(1, a.Length + 1), first = random.Next(readable + 4);
                guarded.Place(bytes[..(4 * readable)], Placement.AgainstUpperGuard, random);
                uint[] loaded = Items(TLanes.LoadUpTo((uint*)guarded.Pointer, first, readable));
                Assert.All(loaded, (value, i) =>
                    Assert.Contains(value, (uint[])(first + i < readable ? [a[first + i]] : [0, a[readable - 1]])));
            }

            return TLanes.Count;
        }

        private static uint All(bool condition) => condition ? uint.MaxValue : 0;

        private static TLanes Load<TLanes>(uint[] values)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            fixed (uint* start = values)
                return TLanes.Load(start);
        }

        private static uint[] Items<TLanes>(TLanes lanes)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            uint[] values = new uint[TLanes.Count];
            fixed (uint* start = values)
                lanes.Store(start);
            return values;
        }
    }
}
