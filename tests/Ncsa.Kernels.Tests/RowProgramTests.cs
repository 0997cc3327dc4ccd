using System.Runtime.InteropServices;

namespace Ncsa.Kernels.Tests;

public sealed unsafe class RowProgramTests
{
    private const int Inputs = 8;

    private static readonly (Kernel, bool)[] Variants =
        [.. Kernel.Usable.SelectMany(kernel => new[] { (kernel, false), (kernel, true) })];

    [Theory]
    [MemberData(nameof(Fields.OfEachKind), MemberType = typeof(Fields))]
    public void Steps_run_in_order_and_read_earlier_targets(long order)
    {
        var field = GaloisField.Create(order);
        var random = new Random(2);
        int[] lengths = [0, 1, 4, 8, 16, 32, 38, 59, 64, 80, 128, 188, 256, 264, 320, 599, 1024, 1088, 2200];
        foreach (int length in lengths.Select(length => length - (length % field.SymbolBytes)))
        {
            foreach ((int steps, int leastTerms) in ((int, int)[])[(0, 0), (1, 0), (70, 0), (70, 1)])
                CheckRandomProgram(field, length, steps, leastTerms, random);
        }
    }

    // Binary rows have a loop for each number of vectors, and short programs one of their own.
    [Fact]
    public void Binary_rows_of_every_shape_run_in_short_and_long_programs()
    {
        var random = new Random(4);
        for (int length = 7; length <= 680; length += length % 8 == 0 ? 7 : 1)
        {
            foreach (int steps in (int[])[random.Next(1, 8), 40])
                CheckRandomProgram(GaloisField.Binary, length, steps, leastTerms: 0, random);
        }
    }

    // Short binary rows have a loop of their own, with room for 4,096 terms.
    [Theory]
    [InlineData(500)]
    [InlineData(900)]
    public void Programs_of_thousands_of_terms_run(int steps) =>
        CheckRandomProgram(GaloisField.Binary, length: 8, steps, leastTerms: 5, new Random(3));

    private static void CheckRandomProgram(GaloisField field, int length, int steps, int leastTerms, Random random)
    {
        var reference = new ReferenceField(field);
        List<byte[]> rows = [.. Enumerable.Range(0, Inputs).Select(_ => reference.RandomRow(random, length))];
        List<int> ends = [], sources = [];
        List<uint> factors = [];
        for (int step = 0; step < steps; step++)
        {
            int terms = random.Next(leastTerms, Math.Max(6, 8 - leastTerms));
            int[] read = [.. Enumerable.Range(0, terms).Select(_ => random.Next(rows.Count))];
            uint[] weights = [.. read.Select(_ => reference.RandomEngineFactor(random))];
            rows.Add(reference.Combine(length, [.. read.Select(row => rows[row])], weights));
            sources.AddRange(read);
            factors.AddRange(weights);
            ends.Add(sources.Count);
        }

        byte[] expected = [.. rows.SelectMany(row => row)];
        byte[] initial = [.. expected.Select((value, at) => at < Inputs * length ? value : (byte)~value)];
        using var memory = new GuardedMemory(expected.Length);
        using Table<int> endTable = new(ends);
        using Table<uint> factorTable = new(factors);
        foreach (Placement placement in Enum.GetValues<Placement>())
        {
            memory.Place(initial, placement, random);
            using Table<nint> targetTable = new([.. Enumerable.Range(Inputs, steps).Select(Address)]);
            using Table<nint> sourceTable = new([.. sources.Select(Address)]);
            foreach ((Kernel kernel, bool bypassCache) in Variants)
            {
                initial.CopyTo(memory.Row);
                RowEngine.For(field, kernel).Run(new RowProgram
                {
                    Targets = (byte**)targetTable.Pointer,
                    Ends = endTable.Pointer,
                    Sources = (byte**)sourceTable.Pointer,
                    Factors = field.Order == 2 ? null : factorTable.Pointer,
                    Count = steps,
                    Length = (nuint)length,
                    BypassCache = bypassCache,
                });
                Assert.True(
                    memory.Row.SequenceEqual(expected) && memory.MarginsAreIntact,
                    $"{kernel}, {steps} steps of {length} bytes, {placement}, bypassing the cache: {bypassCache}");
            }
        }

        nint Address(int row) => (nint)(memory.Pointer + (row * length));
    }

    /// <summary>One of a program's arrays, ending at a guard page so that looking ahead cannot run past it unnoticed.</summary>
    private sealed class Table<T> : IDisposable
        where T : unmanaged
    {
        private readonly GuardedMemory _memory;

        public Table(List<T> items)
        {
            _memory = new GuardedMemory(items.Count * sizeof(T));
            byte[] bytes = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(items)).ToArray();
            _memory.Place(bytes, Placement.AgainstUpperGuard, Random.Shared);
        }

        public T* Pointer => (T*)_memory.Pointer;

        public void Dispose() => _memory.Dispose();
    }
}
