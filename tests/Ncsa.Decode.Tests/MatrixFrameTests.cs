using CommunityToolkit.HighPerformance;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

public sealed class MatrixFrameTests
{
    private static readonly GaloisField Field = GaloisField.Create(251);

    // Users 0 and 1 send 15 and 160. The rows are out of order, and the second is wrong.
    private static SparseMatrix Example => new()
    {
        ColumnCount = 2,
        RowOffsets = [0, 2, 3, 4, 5, 6],
        Columns = [1, 0, 1, 1, 1, 1],
        Coefficients = [1, 1, 1, 1, 1, 1],
        Slots = [9, 70, 9, 3, 4],
        Payloads = new byte[,] { { 175 }, { 99 }, { 160 }, { 160 }, { 160 } },
    };

    [Fact]
    public void Results_are_translated_to_the_slots_and_rows_of_the_matrix()
    {
        using var matrices = new MatrixFrame();
        using var decoder = new FrameDecoder(new DecoderOptions { Repair = true });
        DecodeResult result = decoder.Decode(matrices.Load(Field, 1, Example with { CountFrom = 1 }));

        Assert.Equal((15, 160), (result.GetPacket(0)[0], result.GetPacket(1)[0]));
        SlotEquation wrong = Assert.Single(result.Suspects.ToArray());
        Assert.Equal((70, 2), (matrices.SlotName(wrong.Slot), matrices.RowOf(wrong)));
        Assert.Throws<ArgumentOutOfRangeException>(() => matrices.SlotName(4));
        Assert.Throws<ArgumentOutOfRangeException>(() => matrices.RowOf(wrong with { Equation = 1 }));
        matrices.Dispose();
        Assert.Throws<ObjectDisposedException>(() => matrices.SlotName(0));
        Assert.Throws<ObjectDisposedException>(() => matrices.Load(Field, 1, Example));
    }

    [Fact]
    public void Grouping_agrees_with_adding_dense_slots_and_sums_repeats_in_the_field()
    {
        using var matrices = new MatrixFrame();
        using var decoder = new FrameDecoder();
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            (int rows, int users) = (random.Next(0, 60), random.Next(1, 40));
            int[] sent = [.. Enumerable.Range(0, users).Select(_ => random.Next(251))], offsets = new int[rows + 1];
            uint[] slots = [.. Enumerable.Range(0, rows).Select(_ => (uint)random.Next(30) * 100_000_000)];
            if (seed % 2 == 0)
                Array.Sort(slots);

            (List<int> columns, List<uint> values) = ([], []);
            (uint[][] dense, byte[] payloads) = (new uint[rows][], new byte[rows]);
            for (int row = 0; row < rows; offsets[++row] = columns.Count)
            {
                dense[row] = new uint[users];
                for (int entries = random.Next(4); entries > 0; entries--)
                {
                    columns.Add(random.Next(users));
                    values.Add((uint)random.Next(251));
                    dense[row][columns[^1]] = (dense[row][columns[^1]] + values[^1]) % 251;
                    payloads[row] = (byte)((payloads[row] + (values[^1] * sent[columns[^1]])) % 251);
                }
            }

            using var expected = new Frame(Field, 1, users);
            foreach (IGrouping<uint, int> slot in Enumerable.Range(0, rows).GroupBy(row => slots[row]))
            {
                int[] all = [.. Enumerable.Range(0, users)];
                expected.AddSlot(all, [.. slot.SelectMany(row => dense[row])], [.. slot.Select(row => payloads[row])]);
            }

            byte[,] packets = decoder.Decode(expected).Packets.ToArray();
            Frame frame = matrices.Load(Field, 1, new SparseMatrix
            {
                ColumnCount = users,
                RowOffsets = offsets,
                Columns = [.. columns],
                Coefficients = seed % 3 == 0 ? [] : [.. values.Select(value => (byte)value)],
                WideCoefficients = seed % 3 == 0 ? [.. values] : [],
                Slots = slots,
                Payloads = new ReadOnlySpan2D<byte>(payloads, rows, 1),
                SumsRepeats = true,
            });
            Array.Clear(payloads);
            Assert.Equal(packets, decoder.Decode(frame).Packets.ToArray());
        }
    }

    [Fact]
    public void A_bad_matrix_is_refused_in_its_own_terms()
    {
        using var matrices = new MatrixFrame();
        void Refuses(string message, Func<SparseMatrix> matrix) => Assert.Contains(
            message,
            Assert.ThrowsAny<ArgumentException>(() => matrices.Load(Field, 1, matrix())).Message,
            StringComparison.Ordinal);

        Refuses("Row 0: column 1 appears twice", () => Example with { Columns = [1, 1, 1, 1, 1, 1] });
        Refuses("Row 4: there is no column 2", () => Example with { Columns = [1, 0, 1, 1, 1, 2] });
        Refuses("Row 1: column 1 is 251", () => Example with { Coefficients = [1, 1, 251, 1, 1, 1] });
        Refuses("Row 2: it starts at offset 9", () => Example with { RowOffsets = [0, 2, 9, 4, 5, 6] });
        Refuses("Row 1: payload byte 0", () => Example with { Payloads = new byte[,] { { 0 }, { 255 }, { 0 }, { 0 }, { 0 } } });
        Refuses("5 coefficients", () => Example with { Coefficients = [1, 1, 1, 1, 1] });
        Refuses("1 slots for 5 rows", () => Example with { Slots = [1] });
        Refuses("0 rows of 0 bytes", () => Example with { Payloads = default });
        Assert.Equal(0, matrices.Load(Field, 1, default).SlotCount);
        Assert.Equal(4, matrices.Load(Field, 1, Example).SlotCount);
    }

    [Fact]
    public void Loading_allocates_nothing_once_warm()
    {
        using var matrices = new MatrixFrame();
        SparseMatrix matrix = Example;
        matrices.Load(Field, 1, matrix);
        long before = GC.GetAllocatedBytesForCurrentThread();
        matrices.Load(Field, 1, matrix);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }
}
