using Ncsa.Peers;

namespace Ncsa.Kernels.Tests;

/// <summary>Our products, default polynomials and row layouts are those of gf-complete and ISA-L.</summary>
public sealed unsafe class PeerAgreementTests
{
    private const int LongestRow = 4100;
    private static readonly int[] Lengths = [64, 188, 1024, LongestRow];

    private readonly Random _random = new(5);

    private delegate void PeerMultiplyAdd(byte* target, byte* source, uint factor, int length);

    // A polynomial of 0 leaves each library to its own default.
    [Theory]
    [InlineData(2, 0), InlineData(3, 0), InlineData(4, 0), InlineData(5, 0), InlineData(6, 0), InlineData(7, 0), InlineData(8, 0)]
    [InlineData(16, 0), InlineData(32, 0), InlineData(16, 0x1002D), InlineData(32, 0x1_0000_00C5)]
    public void Products_and_quotients_agree_with_gf_complete(int bits, long polynomial)
    {
        Require(GfComplete.Library);
        using var peer = new GfComplete(bits, polynomial);
        var field = GaloisField.Create(1L << bits, polynomial);
        for (int i = 0; i < 20_000; i++)
        {
            uint a = (uint)_random.NextInt64(field.Order), b = (uint)_random.NextInt64(1, field.Order);
            Assert.True(peer.Multiply(a, b) == field.Multiply(a, b) && peer.Divide(a, b) == field.Divide(a, b), $"{a} and {b}");
        }
    }

    // For other sizes of symbol, gf-complete slices a row into bit planes.
    [Theory]
    [InlineData(4), InlineData(8), InlineData(16), InlineData(32)]
    public void Rows_agree_with_gf_complete(int bits)
    {
        Require(GfComplete.Library);
        using var peer = new GfComplete(bits);
        CheckRows(GaloisField.Create(1L << bits), peer.MultiplyAdd);
    }

    [Fact]
    public void Rows_agree_with_ISAL()
    {
        Require(Isal.Installed);
        CheckRows(new Isal(Isal.Installed));
        if (Isal.Newer.IsPresent)
            CheckRows(new Isal(Isal.Newer));
    }

    private static void Require(PeerLibrary library)
    {
        if (Environment.GetEnvironmentVariable("NCSA_REQUIRE_PEERS") == "1")
            Assert.True(library.IsPresent, library.Absence);
        Assert.SkipUnless(library.IsPresent, library.Absence);
    }

    private void CheckRows(Isal peer) => CheckRows(GaloisField.Create(256), (target, source, factor, length) =>
    {
        byte* table = stackalloc byte[Isal.TableBytes];
        byte factorByte = (byte)factor;
        peer.InitTables(1, 1, &factorByte, table);
        peer.MultiplyAdd(length, 1, 0, table, source, target);
    });

    private void CheckRows(GaloisField field, PeerMultiplyAdd peer)
    {
        var reference = new ReferenceField(field);
        using GuardedMemory target = new(LongestRow), source = new(LongestRow);
        for (int i = 0; i < 256; i++)
        {
            uint factor = field.Order <= 256 ? (uint)(i % field.Order) : reference.RandomElement(_random);
            int length = Lengths[_random.Next(Lengths.Length)];
            byte[] before = reference.RandomRow(_random, length);
            target.Place(before, Placement.AgainstLowerGuard, _random);
            source.Place(reference.RandomRow(_random, length), Placement.AgainstLowerGuard, _random);
            peer(target.Pointer, source.Pointer, factor, length);

            foreach (Kernel kernel in Kernel.Usable)
            {
                byte[] ours = [.. before];
                new RowOperations(field, kernel).MultiplyAdd(ours, source.Row, factor);
                Assert.True(target.Row.SequenceEqual(ours), $"{kernel}, factor {factor}, {length} bytes");
            }
        }
    }
}
