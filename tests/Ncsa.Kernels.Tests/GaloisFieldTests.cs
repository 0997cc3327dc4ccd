namespace Ncsa.Kernels.Tests;

public sealed class GaloisFieldTests
{
    [Theory]
    [MemberData(nameof(Fields.All), MemberType = typeof(Fields))]
    public void Arithmetic_matches_the_reference(long order, long polynomial)
    {
        var field = GaloisField.Create(order, polynomial);
        var reference = new ReferenceField(field);
        var random = new Random(3);
        uint[] elements = order <= 256
            ? [.. Enumerable.Range(0, (int)order).Select(element => (uint)element)]
            : [0, 1, 2, (uint)(order / 2), (uint)(order - 1),
                .. Enumerable.Range(0, 200).Select(_ => reference.RandomElement(random))];

        foreach (uint a in elements)
        {
            Assert.Equal(0u, reference.Add(a, field.Negate(a)));
            Assert.True(a == 0 || reference.Multiply(a, field.Inverse(a)) == 1, $"1 / {a}");
            Assert.DoesNotContain(elements, b => field.Add(a, b) != reference.Add(a, b));
            Assert.DoesNotContain(elements, b => field.Multiply(a, b) != reference.Multiply(a, b));
            Assert.DoesNotContain(elements, b => reference.Add(field.Subtract(a, b), b) != a);
            Assert.DoesNotContain(elements, b => b != 0 && reference.Multiply(field.Divide(a, b), b) != a);
        }
    }

    [Theory]
    [InlineData(16), InlineData(32)]
    public void Any_irreducible_polynomial_gives_a_field_on_every_kernel(int degree)
    {
        long order = 1L << degree;
        var random = new Random(6);
        IEnumerable<long> candidates = Enumerable.Range(0, 1000).Select(_ => order + random.NextInt64(order));
        long[] polynomials = [.. candidates.Where(bits => BinaryPolynomial.IsIrreducible((ulong)bits)).Take(10)];
        Assert.Equal(10, polynomials.Length);
        foreach (GaloisField field in polynomials.Select(polynomial => GaloisField.Create(order, polynomial)))
        {
            var reference = new ReferenceField(field);
            uint factor = (uint)random.NextInt64(1, order);
            byte[] row = reference.RandomRow(random, 100);

            Assert.Equal(1u, reference.Multiply(factor, field.Inverse(factor)));
            foreach (Kernel kernel in Kernel.Usable)
            {
                byte[] scaled = [.. row];
                new RowOperations(field, kernel).Scale(scaled, factor);
                Assert.Equal(reference.Combine(row.Length, [row], [factor]), scaled);
            }
        }
    }

    // Gauss's count of the irreducible polynomials over GF(2).
    [Theory]
    [InlineData(1, 2), InlineData(2, 1), InlineData(3, 2), InlineData(4, 3), InlineData(5, 6), InlineData(6, 9)]
    [InlineData(7, 18), InlineData(8, 30), InlineData(16, 4080)]
    public void The_right_number_of_polynomials_is_irreducible(int degree, int expected) =>
        Assert.Equal(
            expected, Enumerable.Range(1 << degree, 1 << degree).Count(bits => BinaryPolynomial.IsIrreducible((ulong)bits)));

    [Fact]
    public void A_product_of_two_large_irreducible_polynomials_is_refused()
    {
        long product = (long)BinaryPolynomial.Multiply(0x1100B, 0x1FFED);
        Assert.Contains("is reducible", Assert.Throws<ArgumentException>(() => GaloisField.Create(1L << 32, product)).Message);
    }

    [Fact]
    public void The_products_of_FIPS_197_hold_under_its_polynomial()
    {
        var field = GaloisField.Create(256, 0x11B);
        Assert.Equal(0xC1u, field.Multiply(0x57, 0x83));
        Assert.Equal(0xFEu, field.Multiply(0x57, 0x13));
    }

    [Theory]
    [InlineData(2, 0, 1, "GF(2)"), InlineData(4, 0x7, 1, "GF(4)"), InlineData(8, 0xB, 1, "GF(8)")]
    [InlineData(16, 0x13, 1, "GF(16)")]
    [InlineData(32, 0x25, 1, "GF(32)"), InlineData(64, 0x43, 1, "GF(64)"), InlineData(128, 0x89, 1, "GF(128)")]
    [InlineData(256, 0x11D, 1, "GF(256)"), InlineData(251, 0, 1, "GF(251)"), InlineData(1L << 16, 0x1100B, 2, "GF(2^16)")]
    [InlineData(1L << 32, 0x1_0040_0007, 4, "GF(2^32)")]
    public void Defaults_are_as_documented(long order, long polynomial, int symbolBytes, string name)
    {
        var field = GaloisField.Create(order);
        Assert.Equal(
            (order, polynomial, symbolBytes, name),
            (field.Order, field.Polynomial, field.SymbolBytes, field.ToString()));
        Assert.Equal(order == 251, field.IsOddPrime);
    }

    [Theory]
    [InlineData(0, 0, "not supported"), InlineData(1, 0, "not supported"), InlineData(-2, 0, "not supported")]
    [InlineData(9, 0, "not supported"), InlineData(257, 0, "not supported"), InlineData(512, 0x211, "not supported")]
    [InlineData(1L << 33, 0, "not supported"), InlineData(long.MinValue, 0, "not supported")]
    [InlineData(251, 0x11D, "takes no polynomial"), InlineData(2, 7, "degree 1"), InlineData(256, 0x1D, "degree 8")]
    [InlineData(256, 0x21D, "degree 8"), InlineData(256, -1, "degree 8"), InlineData(256, 0x100, "0x100 (256) is reducible")]
    [InlineData(4, 5, "is reducible"), InlineData(16, 0x15, "is reducible")]
    public void What_is_no_field_is_refused_with_the_reason(long order, long polynomial, string reason) =>
        Assert.Contains(reason, Assert.Throws<ArgumentException>(() => GaloisField.Create(order, polynomial)).Message);

    [Fact]
    public void Values_outside_the_field_and_division_by_zero_are_refused()
    {
        var field = GaloisField.Create(7);
        Assert.All<Func<uint, uint, uint>>([field.Add, field.Subtract, field.Multiply, field.Divide], operation =>
        {
            Assert.Throws<ArgumentOutOfRangeException>("a", () => operation(7, 1));
            Assert.Throws<ArgumentOutOfRangeException>("b", () => operation(1, uint.MaxValue));
        });
        Assert.Throws<ArgumentOutOfRangeException>(() => field.Negate(7));
        Assert.Contains(
            "7 is not an element of GF(7)", Assert.Throws<ArgumentOutOfRangeException>(() => field.Inverse(7)).Message);
        Assert.Throws<DivideByZeroException>(() => field.Inverse(0));
        Assert.Throws<DivideByZeroException>(() => field.Divide(1, 0));
    }

    [Theory]
    [InlineData(3, 1), InlineData(8, 3), InlineData(128, 5), InlineData(251, 7)]
    [InlineData(2, -1), InlineData(4, -1), InlineData(16, -1), InlineData(256, -1), InlineData(1L << 32, -1)]
    public void The_first_invalid_symbol_is_found(long order, int index) =>
        Assert.Equal(index, GaloisField.Create(order).IndexOfInvalidSymbol([2, 3, 7, 8, 127, 128, 250, 251]));

    [Fact]
    public void Fields_are_equal_by_value_however_many_others_came_between()
    {
        var before = GaloisField.Create(256);
        foreach (int polynomial in Enumerable.Range(1 << 16, 1 << 13).Where(bits => BinaryPolynomial.IsIrreducible((ulong)bits)))
            Assert.True(GaloisField.Create(1 << 16, polynomial) != before);
        var after = GaloisField.Create(256, 0x11D);

        Assert.NotSame(before, after);
        Assert.True(before == after && before.GetHashCode() == after.GetHashCode());
        Assert.NotEqual(before, GaloisField.Create(256, 0x11B));
        Assert.Same(GaloisField.Binary, GaloisField.Create(2, 0b11));
    }
}
