using System.Text;
using Ncsa.Decode.Files;
using Ncsa.Kernels;
using static Ncsa.Decode.Tests.Files.FrameText;

namespace Ncsa.Decode.Tests.Files;

public class MatrixFileTests
{
    private const string Banner = "%%MatrixMarket matrix ";
    private const string Pair = $"{Banner}coordinate integer general\n% a comment\n2 2 2\n1 1 1\n2 2 1\n";
    private const string Alist = "2 2\n1 1\n1 1\n1 1\n1\n2\n1\n2\n";

    [Fact]
    [Trait("Size", "Large")]
    public void Every_spelling_of_a_random_matrix_gives_its_equations()
    {
        var random = new Random(22);
        for (int trial = 0; trial < 300; trial++)
        {
            int order = new[] { 2, 251, 65536 }[trial % 3], rows = random.Next(1, 9), columns = random.Next(1, 9);
            int width = random.Next(2, 5), size = order > 256 ? 2 : 1;
            int[][] matrix = Table(rows, columns, () => random.Next(2) * random.Next(order));
            int[][] symbols = Table(rows, width, () => random.Next(order == 2 ? 256 : order));
            byte[][] bytes =
                [.. symbols.Select(row => row.SelectMany(symbol => BitConverter.GetBytes(symbol)[..size]).ToArray())];
            (string Name, byte[] File)[] payloads =
            [
                ("p.txt", Utf8(Lines(bytes.Select(Convert.ToHexString)))),
                ("p.csv", Gzip(Utf8(Lines(symbols.Select(row => string.Join(',', row))).Replace("\n", "\r\n")))),
                ("p.mtx", Utf8(Dense(symbols))),
                ("p.bin", [.. bytes.SelectMany(row => row)]),
            ];

            string[] texts = order == 2 ? [AsAlist(matrix, isPadded: trial % 2 == 0)] : [Dense(matrix), Sparse(matrix)];
            foreach (string text in texts)
            {
                var (name, file) = payloads[random.Next(payloads.Length)];
                var (read, readBytes) = Read(new SlowPipe(Utf8(text), random.Next(1, 200)), file, order, name);
                Assert.Equal(matrix, read);
                Assert.Equal(bytes.Where((_, row) => matrix[row].Any(value => value != 0)), readBytes);
            }
        }

        static int[][] Table(int rows, int columns, Func<int> next) =>
            [.. Enumerable.Range(0, rows).Select(_ => Enumerable.Range(0, columns).Select(_ => next()).ToArray())];
    }

    [Fact]
    [Trait("Size", "Large")]
    public void A_damaged_file_is_read_or_refused_and_nothing_else()
    {
        var random = new Random(23);
        int refused = 0;
        for (int trial = 0; trial < 3000; trial++)
        {
            string[] texts = [trial % 2 == 0 ? Pair : Alist, trial % 3 == 0 ? "0a\n0b\n" : Dense([[1, 2], [3, 4]])];
            ref string text = ref texts[random.Next(2)];
            int at = random.Next(text.Length);
            text = text.Remove(at, random.Next(2)).Insert(at, new string(random.GetItems<char>("0129 \n-.e%x", random.Next(3))));
            Exception? refusal = Record.Exception(() => Read(Open(texts[0]), Utf8(texts[1])));
            refused += refusal is null ? 0 : 1;
            Assert.Matches(
                @"^[mp], line \d+: ", refusal is null ? "m, line 1: " : Assert.IsType<FormatException>(refusal).Message);
        }

        Assert.InRange(refused, 1000, 2900);
    }

    [Fact]
    public void Repeats_add_up_in_the_field_and_a_symmetric_half_is_mirrored() => Assert.Equal(
        [[0, 49], [49, 7]],
        Read(Open($"{Banner}coordinate real symmetric\n2 2 3\n2 1 2.0e+02\n2 1 100\n2 2 7\n"), Utf8("1\n0\n"), 251).Matrix);

    [Theory]
    [InlineData(Pair, "2 2 1\n", "", "0a\n0b", "m, line 4: the file ends before a row")]
    [InlineData(Pair, "2 2 1\n", "2 3 1\n", "0a\n0b", "m, line 5: a column is 3, but must be from 1 to 2")]
    [InlineData(Pair, "1 1 1", "1 1 2", "0a\n0b", "a value of GF(2) is 2")]
    [InlineData(Pair, "1 1 1", "1 1 0.5", "0a\n0b", "is not a whole number")]
    [InlineData(Pair, "1 1 1", "1 1", "0a\n0b", "line 5")]
    [InlineData(Pair, "2 2 2", "2 2 1", "0a\n0b", "follows the last entry")]
    [InlineData(Pair, "2 2 2", "20000000 2 2", "0a\n0b", "from 1 to 10000000")]
    [InlineData(Pair, "integer", "complex", "0a\n0b", "finite field")]
    [InlineData(Alist, "2 2\n", "2 2 64\n", "0a\n0b", "use Matrix Market")]
    [InlineData(Alist, "1\n2\n1\n2", "1\n2\n2\n1", "0a\n0b", "m, line 7: row 1, column 2")]
    [InlineData(Alist, "x", "", "0a", "there are 1 payloads, but the matrix has 2 rows")]
    [InlineData(Alist, "x", "", "0a\n0b0c", "p, line 2: this payload has 2 bytes")]
    [InlineData(Alist, "x", "", "10\n20", "decimal or hexadecimal")]
    [InlineData(Alist, "x", "", "01 10\n02 20", "looks hexadecimal")]
    [InlineData(Alist, "x", "", "\u0001\u0002\u0003\u0004", "end the file's name with .bin")]
    public void A_fault_is_named(string matrix, string sound, string fault, string payloads, string error) => Assert.Contains(
        error, Assert.Throws<FormatException>(() => Read(Open(matrix.Replace(sound, fault)), Utf8(payloads))).Message);

    private static (int[][] Matrix, List<byte[]> Payloads) Read(Stream text, byte[] payloads, int order = 2, string name = "p")
    {
        using var rows = new MatrixFrame();
        Frame frame = new MatrixFile(text, GaloisField.Create(order), "m").Load(rows, new MemoryStream(payloads), name);
        var (matrix, bytes) = (new int[frame.SlotCount][], new List<byte[]>());
        foreach (Slot slot in frame)
        {
            matrix[slot.Index] = new int[frame.UserCount];
            for (int position = 0; position < slot.Degree; position++)
                matrix[slot.Index][slot.GetUser(position)] = (int)slot.GetCoefficient(0, position);
            if (slot.Degree == 0)
                continue;
            bytes.Add(new byte[frame.PacketBytes]);
            slot.CopyPayload(0, bytes[^1]);
        }

        return (matrix, bytes);
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static string Lines<T>(IEnumerable<T> lines) => string.Concat(lines.Select(line => $"{line}\n"));

    private static int[][] Transposed(int[][] rows) =>
        [.. rows[0].Select((_, column) => rows.Select(row => row[column]).ToArray())];

    private static string Dense(int[][] rows) =>
        $"{Banner}array integer general\n{rows.Length} {rows[0].Length}\n{Lines(Transposed(rows).SelectMany(column => column))}";

    private static string Sparse(int[][] rows)
    {
        string[] entries =
        [
            .. from row in rows.Index().Reverse()
               from entry in row.Item.Index()
               where entry.Item != 0
               select $"{row.Index + 1} {entry.Index + 1} {entry.Item}",
        ];
        return $"{Banner}coordinate integer general\n{rows.Length} {rows[0].Length} {entries.Length}\n{Lines(entries)}";
    }

    private static string AsAlist(int[][] rows, bool isPadded)
    {
        int[][][] halves = [Transposed(rows), rows];
        IEnumerable<string> lists =
            from half in halves
            from line in half
            let ones = line.Index().Where(entry => entry.Item != 0).Select(entry => entry.Index + 1)
            select string.Join(' ', ones.Concat(new int[isPadded ? half.Max(Enumerable.Sum) - line.Sum() : 0]));
        return $"{rows[0].Length} {rows.Length}\n{string.Join(' ', halves.Select(half => half.Max(Enumerable.Sum)))}\n"
            + Lines(halves.Select(half => string.Join(' ', half.Select(Enumerable.Sum)))) + Lines(lists);
    }
}
