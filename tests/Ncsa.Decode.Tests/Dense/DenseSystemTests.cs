using Ncsa.Decode.Dense;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests.Dense;

public sealed unsafe class DenseSystemTests : IDisposable
{
    // One instance for all the shapes of a test, so that its buffers are dirty.
    private readonly Arena _arena = new();
    private readonly DenseSystem _system;

    public DenseSystemTests() => _system = new(_arena);

    public static TheoryData<long> Orders => [2, 3, 4, 8, 16, 32, 64, 128, 251, 256, 1 << 16, 1L << 32];

    public void Dispose() => _arena.Dispose();

    [Theory]
    [MemberData(nameof(Orders))]
    public void Random_systems_reduce_as_in_the_textbook_on_every_kernel(long order)
    {
        var field = GaloisField.Create(order);
        var random = new Random((int)(order % 1009));
        int largest = order == 2 ? 200 : 75;
        for (int trial = 0; trial < (order == 2 ? 50 : 15); trial++)
        {
            int size = trial % 3 == 0 ? 6 : largest;
            double density = random.GetItems([0.02, 0.1, 1, 1], 1)[0];
            AssertReduces(field, random.Next(size), random.Next(size), random.Next(40) * 4, density, random);
        }
    }

    [Theory]
    [InlineData(2, 800, 130, 200)] // tall enough for the largest Four Russians tables
    [InlineData(2, 130, 128, 1500)] // payloads of several strips
    [InlineData(2, 600, 600, 8)] // pivots in several cache lines
    [InlineData(2, 70, 5000, 8)] // free columns of several strips
    [InlineData(256, 70, 1200, 8)]
    [InlineData(251, 40, 36, 9000)]
    [InlineData(1L << 32, 20, 1100, 4)]
    public void Systems_larger_than_a_block_reduce_as_in_the_textbook(long order, int rows, int columns, int payloadBytes) =>
        AssertReduces(GaloisField.Create(order), rows, columns, payloadBytes, density: 1, new Random(rows));

    [Fact]
    public void Row_operations_are_about_the_textbook_count_and_the_same_on_every_kernel()
    {
        const int Size = 1024;
        long CountOn(Kernel kernel)
        {
            FillRandomBits(Size, kernel);
            _system.Reduce();
            return _system.RowOperations;
        }

        // The textbook adds each pivot row to half of the others.
        Assert.InRange(Assert.Single(Kernel.Usable.Select(CountOn).Distinct()) / (Size * Size / 2.0), 0.98, 1.02);
    }

    [Fact]
    public void A_warm_system_allocates_nothing()
    {
        FillRandomBits(512, Kernel.Best);
        _system.Reduce();
        FillRandomBits(512, Kernel.Best);
        long before = GC.GetAllocatedBytesForCurrentThread();
        _system.Reduce();
        _system.Reset(GaloisField.Binary, Kernel.Best, 100, 100, 16);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    /// <summary>Random rows, among them zero rows, zero and repeated columns, and combinations of earlier rows.</summary>
    private static PlainSystem RandomSystem(
        GaloisField field, int rows, int columns, int payloadBytes, double density, Random random)
    {
        var plain = new PlainSystem(field, columns);
        double dependent = random.Next(3) * 0.25, oddColumns = random.Next(3) * 0.02;
        int[] copyOf = [.. Enumerable.Range(0, columns).Select(c => random.NextDouble() < oddColumns ? random.Next(-c, c) : c)];
        for (int row = 0; row < rows; row++)
        {
            uint[] entries = new uint[columns];
            if (random.NextDouble() < dependent)
            {
                plain.Rows.Add((entries, new byte[payloadBytes]));
                for (int terms = random.Next(Math.Min(row + 1, 4)); terms > 0; terms--)
                    plain.MultiplyAdd(row, random.Next(row), PlainSystem.RandomElement(field, random));
                continue;
            }

            for (int c = 0; c < columns; c++)
            {
                uint fresh = random.NextDouble() < density ? PlainSystem.RandomElement(field, random) : 0;
                entries[c] = copyOf[c] == c ? fresh : copyOf[c] < 0 ? 0 : entries[copyOf[c]];
            }
            plain.Rows.Add((entries, PlainSystem.RandomPayload(field, payloadBytes, random)));
        }
        return plain;
    }

    private void AssertReduces(GaloisField field, int rows, int columns, int payloadBytes, double density, Random random)
    {
        PlainSystem given = RandomSystem(field, rows, columns, payloadBytes, density, random);
        PlainSystem all = given.Take(Enumerable.Range(0, rows));
        List<int> pivotColumns = all.Reduce();

        // Payloads that contradict each other reduce to what the chosen basis says.
        Load(given, field, Kernel.Best, columns, payloadBytes);
        PlainSystem basis = given.Take(Enumerable.Range(0, _system.Reduce()).Select(_system.PivotRow));
        Assert.Equal(pivotColumns, basis.Reduce());

        foreach (Kernel kernel in Kernel.Usable)
        {
            Load(given, field, kernel, columns, payloadBytes);
            Assert.Equal(pivotColumns.Count, _system.Reduce());
            AssertEqual(basis, pivotColumns, new SymbolPacking(field));
        }
    }

    private void AssertEqual(PlainSystem reduced, List<int> pivotColumns, SymbolPacking packing)
    {
        uint[] actual = new uint[_system.ColumnCount];
        for (int column = 0; column < actual.Length; column++)
        {
            int pivot = pivotColumns.IndexOf(column);
            Assert.Equal(pivot, _system.PivotOf(column));
            bool standsAlone = pivot >= 0 && reduced.Rows[pivot].Coefficients.Count(entry => entry != 0) == 1;
            Assert.Equal(standsAlone, _system.IsDetermined(column));
        }

        for (int pivot = 0; pivot < pivotColumns.Count; pivot++)
        {
            (uint[] coefficients, byte[] payload) = reduced.Rows[pivot];
            int row = _system.PivotRow(pivot);
            for (int column = 0; column < actual.Length; column++)
                actual[column] = packing.Get(_system.Coefficients(row), column);
            Assert.Equal(pivotColumns[pivot], _system.PivotColumn(pivot));
            Assert.True(actual.AsSpan().SequenceEqual(coefficients), $"the coefficients of pivot {pivot} differ");
            Assert.True(new Span<byte>(_system.Payload(row), payload.Length).SequenceEqual(payload), $"payload {pivot} differs");
        }
    }

    private void Load(PlainSystem plain, GaloisField field, Kernel kernel, int columns, int payloadBytes)
    {
        var packing = new SymbolPacking(field);
        _system.Reset(field, kernel, plain.Rows.Count, columns, payloadBytes);
        for (int row = 0; row < plain.Rows.Count; row++)
        {
            for (int column = 0; column < columns; column++)
                packing.Set(_system.Coefficients(row), column, plain.Rows[row].Coefficients[column]);
            plain.Rows[row].Payload.CopyTo(new Span<byte>(_system.Payload(row), payloadBytes));
        }
    }

    private void FillRandomBits(int size, Kernel kernel)
    {
        var random = new Random(size);
        _system.Reset(GaloisField.Binary, kernel, size, size, payloadBytes: 16);
        for (int row = 0; row < size; row++)
            random.NextBytes(new Span<byte>(_system.Coefficients(row), size / 8));
    }
}
