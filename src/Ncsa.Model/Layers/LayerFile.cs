using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>Reads a physical layer from JSON: listed transfer matrices with their probabilities.</summary>
internal static class LayerFile
{
    public const int MaxBytes = 16 << 20;

    private const string Format = "ncsa-phy";
    private const int Version = 1;

    // Lets through probabilities that were rounded to three digits, but no matrix that was forgotten.
    private const double SumTolerance = 0.005;

    private static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    public static ListedLayer Read(Stream json, GaloisField? field, string name)
    {
        try
        {
            using var document = JsonDocument.Parse(ReadText(json), Lenient);
            var root = new Node(document.RootElement, "");
            CheckFormat(root);
            field = ReadField(root, field);
            return new(name, field, Normalise([.. root.Required("matrices").Items().Select(node => ReadMatrix(node, field))]));
        }
        catch (JsonException error)
        {
            throw new FormatException($"{name}: line {error.LineNumber + 1} is not valid JSON.", error);
        }
        catch (FormatException error)
        {
            throw new FormatException($"{name}: {error.Message}", error);
        }
    }

    // A StreamReader follows a byte-order mark, so files saved as UTF-16 work too.
    private static string ReadText(Stream json)
    {
        using var bytes = new MemoryStream();
        Span<byte> block = stackalloc byte[4096];
        for (int read; (read = json.Read(block)) > 0;)
        {
            bytes.Write(block[..read]);
            if (bytes.Length > MaxBytes)
                throw new FormatException($"the file is longer than the limit of {MaxBytes >> 20} MiB.");
        }
        bytes.Position = 0;
        using var reader = new StreamReader(bytes);
        return reader.ReadToEnd();
    }

    private static void CheckFormat(Node root)
    {
        Node format = root.Required("format");
        if (format.Value.GetRawText() != $"\"{Format}\"")
            throw format.Error($"must be \"{Format}\"");
        long version = root.Required("version").Integer(1, int.MaxValue);
        if (version != Version)
            throw new FormatException($"the file has version {version}, and this program reads version {Version}.");
    }

    private static GaloisField ReadField(Node root, GaloisField? wanted)
    {
        long order = root.Optional("field")?.Integer(2, 1L << 32) ?? wanted?.Order ?? 2;
        long polynomial = root.Optional("polynomial")?.Integer(0, 1L << 33) ?? (order == wanted?.Order ? wanted.Polynomial : 0);
        GaloisField field;
        try
        {
            field = GaloisField.Create(order, polynomial);
        }
        catch (ArgumentException error)
        {
            throw new FormatException(error.Message, error);
        }
        return wanted is null || wanted.Equals(field)
            ? field
            : throw new FormatException($"the file's field is {field}, but {wanted} was asked for.");
    }

    private static ListedMatrix ReadMatrix(Node matrix, GaloisField field)
    {
        int users = (int)matrix.Required("users").Integer(1, Limits.MaxSlotUsers);
        Node equations = matrix.Required("equations");
        List<uint> coefficients = [];
        foreach (Node equation in equations.Items())
        {
            if (coefficients.Count / users == Limits.MaxSlotEquations)
                throw equations.Error($"has more than the limit of {Limits.MaxSlotEquations} equations");
            int before = coefficients.Count;
            coefficients.AddRange(equation.Items().Select(coefficient => (uint)coefficient.Integer(0, field.Order - 1)));
            if (coefficients.Count - before != users)
                throw equation.Error($"has {coefficients.Count - before} coefficients, but the matrix has {users} users");
        }
        return new(users, matrix.Required("probability").Probability(), [.. coefficients]);
    }

    private static ListedMatrix[] Normalise(ListedMatrix[] matrices)
    {
        if (matrices.Length == 0)
            throw new FormatException("matrices is empty.");

        var sums = matrices.AggregateBy(matrix => matrix.Users, 0.0, (sum, matrix) => sum + matrix.Probability).ToDictionary();
        foreach (var (users, sum) in sums.Where(entry => Math.Abs(entry.Value - 1) > SumTolerance))
        {
            throw new FormatException(string.Create(CultureInfo.InvariantCulture,
                $"the probabilities for {users} users add up to {sum:G6}, not 1. A failure is a matrix with \"equations\": []."));
        }
        return [.. matrices.Select(matrix => matrix with { Probability = matrix.Probability / sums[matrix.Users] })];
    }

    /// <summary>A JSON value that knows where it stands, for error messages.</summary>
    private readonly record struct Node(JsonElement Value, string Path)
    {
        public FormatException Error(string problem) => new($"{(Path == "" ? "the file" : Path)} {problem}.");

        public Node Required(string key) => Optional(key) ?? throw Error($"has no \"{key}\"");

        public Node? Optional(string key)
        {
            if (Value.ValueKind != JsonValueKind.Object)
                throw Error("must be a JSON object");
            return Value.EnumerateObject().Where(property => IsNamed(property, key)).ToArray() switch
            {
                [] => null,
                [var property] => new(property.Value, Path == "" ? key : $"{Path}.{key}"),
                _ => throw Error($"has \"{key}\" twice"),
            };
        }

        public IEnumerable<Node> Items()
        {
            string path = Path;
            return Value.ValueKind == JsonValueKind.Array
                ? Value.EnumerateArray().Select((item, i) => new Node(item, $"{path}[{i}]"))
                : throw Error("must be a list");
        }

        public long Integer(long least, long most) => Number() is var value && value >= least && value <= most && value % 1 == 0
            ? (long)value
            : throw Error($"must be a whole number from {least} to {most}");

        public double Probability() => Number() is >= 0 and <= 1 and var value ? value : throw Error("must be from 0 to 1");

        private double Number() =>
            Value.ValueKind == JsonValueKind.Number && Value.TryGetDouble(out double value) ? value : double.NaN;

        // The raw bytes, because unescaping a name throws if it holds half a surrogate pair.
        private static bool IsNamed(JsonProperty property, string key) =>
            Ascii.EqualsIgnoreCase(JsonMarshal.GetRawUtf8PropertyName(property), key);
    }
}
