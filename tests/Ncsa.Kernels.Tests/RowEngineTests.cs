namespace Ncsa.Kernels.Tests;

/// <summary>Every operation on every usable kernel against the reference, at every short length, between guard pages.</summary>
public sealed unsafe class RowEngineTests : IDisposable
{
    private const int LongestRow = 16_388, MostSources = 5;
    private static readonly int[] Lengths =
        [.. Enumerable.Range(0, 341), .. Enumerable.Range(88, 84).Select(words => 4 * words), 599, 1024, 4100, LongestRow];

    private readonly Random _random = new(1);
    private readonly GuardedMemory _target = new(LongestRow);
    private readonly GuardedMemory[] _sources = [.. Enumerable.Range(0, MostSources).Select(_ => new GuardedMemory(LongestRow))];

    public void Dispose()
    {
        _target.Dispose();
        Array.ForEach(_sources, source => source.Dispose());
    }

    [Theory]
    [MemberData(nameof(Fields.All), MemberType = typeof(Fields))]
    public void Add_matches_reference(long order, long polynomial) => AtEveryLength(order, polynomial, (field, length) =>
    {
        byte[][] rows = RandomRows(field, 2, length);
        Check(field, rows, [1, 1], engine => engine.Add(_target.Pointer, _sources[1].Pointer, (nuint)length));
        Check(field, [rows[0], rows[0]], [1, 1], engine => engine.Add(_target.Pointer, _target.Pointer, (nuint)length));
    });

    [Theory]
    [MemberData(nameof(Fields.All), MemberType = typeof(Fields))]
    public void Scale_matches_reference(long order, long polynomial) => AtEveryLength(order, polynomial, (field, length) =>
    {
        uint factor = new ReferenceField(field).RandomElement(_random);
        Check(field, RandomRows(field, 1, length), [factor], engine => engine.Scale(_target.Pointer, factor, (nuint)length));
    });

    [Theory]
    [MemberData(nameof(Fields.All), MemberType = typeof(Fields))]
    public void MultiplyAdd_matches_reference(long order, long polynomial) => AtEveryLength(order, polynomial, (field, length) =>
    {
        byte[][] rows = RandomRows(field, 2, length);
        uint factor = new ReferenceField(field).RandomElement(_random);
        Check(field, rows, [1, factor],
            engine => engine.MultiplyAdd(_target.Pointer, _sources[1].Pointer, factor, (nuint)length));
        Check(field, [rows[0], rows[0]], [1, factor],
            engine => engine.MultiplyAdd(_target.Pointer, _target.Pointer, factor, (nuint)length));
    });

    [Theory]
    [MemberData(nameof(Fields.All), MemberType = typeof(Fields))]
    public void Combine_matches_reference(long order, long polynomial) => AtEveryLength(order, polynomial, (field, length) =>
    {
        var reference = new ReferenceField(field);
        byte[][] rows = RandomRows(field, _random.Next(1, MostSources + 1), length);
        uint[] factors = [.. rows.Select(_ => reference.RandomEngineFactor(_random))];
        Check(field, rows, factors, engine => Combine(engine, _sources[0].Pointer, rows.Length));
        Check(field, rows, factors, engine => Combine(engine, _target.Pointer, rows.Length));
        Check(field, [rows[0]], [0], engine => Combine(engine, null, count: 0));

        void Combine(RowEngine engine, byte* first, int count)
        {
            byte** sources = stackalloc byte*[MostSources];
            for (int i = 0; i < count; i++)
                sources[i] = i == 0 ? first : _sources[i].Pointer;
            fixed (uint* weights = factors)
                engine.Combine(_target.Pointer, sources, order == 2 ? null : weights, count, (nuint)length);
        }
    });

    [Theory]
    [MemberData(nameof(Fields.All), MemberType = typeof(Fields))]
    public void Every_table_entry_is_right(long order, long polynomial)
    {
        var field = GaloisField.Create(order, polynomial);
        byte[] row = field.SymbolBytes == 1
            ? [.. Enumerable.Range(0, 256).Select(stored => (byte)(field.FillsBytes ? stored : stored % order))]
            : [.. RandomRows(field, 1, 256)[0], 255, 255, 255, 255];
        IEnumerable<uint> factors =
            from position in Enumerable.Range(0, field.SymbolBytes)
            from digit in Enumerable.Range(0, (int)Math.Min(order, 256))
            select (uint)digit << (8 * position);

        foreach (uint factor in factors.Append((uint)(order - 1)))
            Check(field, [row], [factor], engine => engine.Scale(_target.Pointer, factor, (nuint)row.Length));
    }

    [Theory]
    [InlineData(3), InlineData(127), InlineData(131), InlineData(251)]
    public void Every_sum_in_a_prime_field_is_right(int prime)
    {
        byte[] elements = [.. Enumerable.Range(0, prime).Select(element => (byte)element)];
        foreach (byte addend in elements)
        {
            byte[][] rows = [elements, [.. Enumerable.Repeat(addend, prime)]];
            Check(GaloisField.Create(prime), rows, [1, 1],
                engine => engine.Add(_target.Pointer, _sources[1].Pointer, (nuint)prime));
        }
    }

    private static void AtEveryLength(long order, long polynomial, Action<GaloisField, int> test)
    {
        var field = GaloisField.Create(order, polynomial);
        foreach (int length in Lengths.Where(length => length % field.SymbolBytes == 0))
            test(field, length);
    }

    private byte[][] RandomRows(GaloisField field, int count, int length) =>
        [.. Enumerable.Range(0, count).Select(_ => new ReferenceField(field).RandomRow(_random, length))];

    /// <summary>Puts row i in source i, and row 0 in the target too, which must then become Σ factors[i] · rows[i].</summary>
    private void Check(GaloisField field, byte[][] rows, uint[] factors, Action<RowEngine> operation)
    {
        byte[] expected = new ReferenceField(field).Combine(rows[0].Length, rows, factors);
        foreach (Kernel kernel in Kernel.Usable)
        {
            for (Placement placement = 0; placement <= Placement.OddAddress; placement++)
            {
                _target.Place(rows[0], placement, _random);
                for (int i = 0; i < rows.Length; i++)
                    _sources[i].Place(rows[i], placement, _random);

                operation(RowEngine.For(field, kernel));

                string? fault = !_target.Row.SequenceEqual(expected) ? "the result is wrong"
                    : !_target.MarginsAreIntact ? "bytes beside the target changed"
                    : rows.Where((row, i) => !_sources[i].Row.SequenceEqual(row)).Any() ? "a source changed"
                    : null;
                if (fault is not null)
                    Assert.Fail($"{kernel}, {expected.Length} bytes, {placement}, factors {string.Join(' ', factors)}: {fault}.");
            }
        }
    }
}
