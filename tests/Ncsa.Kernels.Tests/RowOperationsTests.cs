using System.Runtime.InteropServices;

namespace Ncsa.Kernels.Tests;

public sealed class RowOperationsTests
{
    private readonly Random _random = new(4);

    [Theory]
    [InlineData(2), InlineData(8), InlineData(16), InlineData(251), InlineData(256), InlineData(1L << 16), InlineData(1L << 32)]
    public void Updates_match_the_reference_between_guard_pages(long order)
    {
        const int LongestRow = 1028;
        var field = GaloisField.Create(order);
        var reference = new ReferenceField(field);
        using GuardedMemory target = new(LongestRow), source = new(LongestRow);
        IEnumerable<int> lengths = [.. Enumerable.Range(0, 390), 448, 599, 600, 960, 1020, 1023, 1024, 1025, LongestRow];
        foreach (int length in lengths.Where(length => length % field.SymbolBytes == 0))
        {
            byte[] x = reference.RandomRow(_random, length), y = reference.RandomRow(_random, length);
            uint a = reference.RandomElement(_random), b = reference.RandomElement(_random), c = reference.RandomElement(_random);
            byte[] beforeLast = reference.Combine(length, [x, y], [a, reference.Add(a, b)]);
            byte[] expected = reference.Combine(length, [beforeLast, beforeLast], [1, c]);
            foreach (RowOperations operations in OnEveryKernel(field))
            {
                foreach (Placement placement in Enum.GetValues<Placement>())
                {
                    Span<byte> row = target.Place(x, placement, _random), other = source.Place(y, placement, _random);
                    operations.Add(row, other);
                    operations.Scale(row, a);
                    operations.MultiplyAdd(row, other, b);
                    operations.MultiplyAdd(row, row, c);
                    Assert.True(row.SequenceEqual(expected) && target.MarginsAreIntact, $"{operations.Kernel}, {length} bytes");
                }
            }
        }
    }

    [Theory]
    [MemberData(nameof(Fields.OfEachKind), MemberType = typeof(Fields))]
    public void Combine_takes_any_number_of_rows(long order)
    {
        const int Length = 188;
        var field = GaloisField.Create(order);
        var reference = new ReferenceField(field);
        foreach (int count in (int[])[0, 1, 2, 31, 32, 33, 63, 64, 200])
        {
            byte[][] rows = [.. Enumerable.Range(0, count).Select(_ => reference.RandomRow(_random, Length))];
            uint[] factors = [.. rows.Select(_ => reference.RandomElement(_random))];
            byte[] expected = reference.Combine(Length, rows, factors);
            foreach (RowOperations operations in OnEveryKernel(field))
            {
                byte[] target = reference.RandomRow(_random, Length);
                operations.Combine(target, [.. rows.SelectMany(row => row)], factors);
                Assert.Equal(expected, target);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Fields.OfEachKind), MemberType = typeof(Fields))]
    public void Combine_matches_reference_at_every_length_between_guard_pages(long order)
    {
        const int Longest = 680, MostRows = 6;
        var field = GaloisField.Create(order);
        var reference = new ReferenceField(field);
        RowOperations[] kernels = [.. OnEveryKernel(field)];
        using GuardedMemory target = new(Longest), sources = new(MostRows * Longest);
        for (int length = 0; length <= Longest; length += length < 200 ? field.SymbolBytes : 4)
        {
            int count = _random.Next(1, MostRows + 1);
            byte[][] rows = [.. Enumerable.Range(0, count).Select(_ => reference.RandomRow(_random, length))];
            uint[] factors = [.. rows.Select(_ => Math.Max(reference.RandomElement(_random), 1))];
            byte[] expected = reference.Combine(length, rows, factors), all = [.. rows.SelectMany(row => row)];
            foreach (RowOperations operations in kernels)
            {
                foreach (Placement placement in Enum.GetValues<Placement>())
                {
                    Span<byte> row = target.Place(rows[0], placement, _random);
                    operations.Combine(row, sources.Place(all, placement, _random), factors);
                    Assert.True(row.SequenceEqual(expected) && target.MarginsAreIntact, $"{operations.Kernel}, {length} bytes");
                }
            }
        }
    }

    [Theory]
    [InlineData(2), InlineData(251)]
    public void Combine_notices_a_zero_or_a_bad_factor_in_any_position(uint order)
    {
        var operations = new RowOperations(GaloisField.Create(order));
        for (int count = 1; count <= 34; count++)
        {
            byte[] ones = [.. Enumerable.Repeat((byte)1, count)], target = [9];
            for (int position = 0; position < count; position++)
            {
                uint[] factors = [.. Enumerable.Repeat(1u, count)];
                factors[position] = 0;
                operations.Combine(target, ones, factors);
                Assert.Equal((count - 1) % order, target[0]);
                factors[position] = order;
                Assert.Throws<ArgumentOutOfRangeException>("factors", () => operations.Combine(target, ones, factors));
            }
        }
    }

    [Theory]
    [InlineData(1), InlineData(8), InlineData(100), InlineData(1000)]
    public void Rows_may_touch_or_coincide_but_not_otherwise_overlap(int length)
    {
        var operations = new RowOperations(GaloisField.Create(256));
        byte[] memory = new byte[(3 * length) + 2];
        for (int distance = -length - 1; distance <= length + 1; distance++)
        {
            int target = length + 1, source = target + distance;
            Type? expected = distance != 0 && Math.Abs(distance) < length ? typeof(ArgumentException) : null;
            Assert.Equal(expected, Thrown(() => operations.Add(Row(target), Row(source))));
            Assert.Equal(expected, Thrown(() => operations.MultiplyAdd(Row(target), Row(source), 2)));
            Assert.Equal(
                distance == 0 ? typeof(ArgumentException) : expected,
                Thrown(() => operations.Combine(Row(target), Row(source), [2])));
        }

        Span<byte> Row(int start) => memory.AsSpan(start, length);
        static Type? Thrown(Action action) => Record.Exception(action)?.GetType();
    }

    [Fact]
    public void The_target_of_a_combination_may_not_hold_its_factors()
    {
        uint[] factors = [1];
        var operations = new RowOperations(GaloisField.Binary);
        Assert.Throws<ArgumentException>(() => operations.Combine(MemoryMarshal.AsBytes(factors.AsSpan()), new byte[4], factors));
    }

    [Theory]
    [InlineData(2), InlineData(16), InlineData(251), InlineData(256), InlineData(1 << 16)]
    public void Bad_lengths_and_factors_are_refused_before_anything_is_written(uint order)
    {
        var operations = new RowOperations(GaloisField.Create(order));
        byte[] ones = [.. Enumerable.Repeat((byte)1, 100)], target = [.. ones];

        Assert.Throws<ArgumentException>(() => operations.Add(target, ones.AsSpan(2)));
        Assert.Throws<ArgumentException>(() => operations.MultiplyAdd(target.AsSpan(2), ones, 1));
        Assert.Throws<ArgumentException>(() => operations.Combine(target, ones, [1, 1]));
        Assert.Throws<ArgumentOutOfRangeException>("factor", () => operations.Scale(target, order));
        Assert.Throws<ArgumentOutOfRangeException>("factor", () => operations.MultiplyAdd(target, ones, order));
        Assert.Throws<ArgumentOutOfRangeException>("factor", () => operations.MultiplyAdd(target, ones, uint.MaxValue));
        Assert.Throws<ArgumentOutOfRangeException>("factors", () => operations.Combine(target, new byte[200], [1, order]));
        Assert.Equal(ones, target);
    }

    [Theory]
    [InlineData(1L << 16, 65), InlineData(1L << 32, 66)]
    public void A_row_may_not_end_inside_a_symbol(long order, int length)
    {
        var operations = new RowOperations(GaloisField.Create(order));
        byte[] target = new byte[length], source = new byte[length];
        Assert.All<Action>(
            [
                () => operations.Add(target, source), () => operations.Scale(target, 1),
                () => operations.MultiplyAdd(target, source, 1), () => operations.Combine(target, source, [1]),
            ],
            action => Assert.Contains($"this one has {length}", Assert.Throws<ArgumentException>(action).Message));
    }

    [Theory]
    [InlineData(3), InlineData(8), InlineData(251)]
    public void An_invalid_symbol_spoils_only_its_own_position(long order)
    {
        foreach (RowOperations operations in OnEveryKernel(GaloisField.Create(order)))
        {
            byte[] target = [.. Enumerable.Range(0, 99).Select(i => (byte)(i % 3 == 1 ? 255 : 1))];
            operations.Add(target, [.. target]);
            Assert.All(target.Where((_, i) => i % 3 != 1), symbol => Assert.Equal(order == 8 ? 0 : 2, symbol));
        }
    }

    [Theory]
    [MemberData(nameof(Fields.OfEachKind), MemberType = typeof(Fields))]
    public void No_call_allocates(long order)
    {
        var operations = new RowOperations(GaloisField.Create(order));
        byte[] target = new byte[1000], source = new byte[1000];
        uint[] factors = [1];
        BytesAllocated();
        Assert.Equal(0, BytesAllocated());

        long BytesAllocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            operations.Add(target, source);
            operations.Scale(target, 1);
            operations.MultiplyAdd(target, source, 1);
            operations.Combine(target, source, factors);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    [Fact]
    public void The_example_in_the_manual_recovers_its_packet()
    {
        var field = GaloisField.Create(256);
        var rows = new RowOperations(field);
        byte[] packets = "alohaslots"u8.ToArray();
        byte[] coded = new byte[5];

        rows.Combine(coded, packets, [3, 7]);
        rows.MultiplyAdd(coded, packets.AsSpan(0, 5), field.Negate(3));
        rows.Scale(coded, field.Inverse(7));

        Assert.Equal("slots"u8, coded);
    }

    private static IEnumerable<RowOperations> OnEveryKernel(GaloisField field) =>
        Kernel.Usable.Select(kernel => new RowOperations(field, kernel));
}
