using System.Globalization;
using System.Text;
using System.Text.Json;
using Ncsa.Decode;
using Ncsa.Input;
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

    private static readonly string[] FileKeys = ["format", "version", "field", "polynomial", "matrices"];
    private static readonly string[] MatrixKeys = ["users", "probability", "equations"];

    public static ListedLayer Read(Stream json, GaloisField? field, string name)
    {
        try
        {
            using JsonDocument document = Parse(ReadText(json));
            var root = new JsonPlace(document.RootElement.Lone(), "");
            CheckFormat(root);
            field = ReadField(root, field);
            JsonPlace[] matrices = [.. root.Required("matrices").Items()];
            ListedMatrix[] listed = Normalise([.. matrices.Select(matrix => ReadMatrix(matrix, field))]);

            var ignored = new IgnoredKeys();
            IEnumerable<string> notices = root.NameIgnored(FileKeys, ignored)
                .Concat(matrices.SelectMany(matrix => matrix.NameIgnored(MatrixKeys, ignored)));
            return new(name, field, listed) { Notices = [.. notices.Select(notice => $"{name}: {notice}")] };
        }
        catch (FormatException error)
        {
            throw new FormatException($"{name}: {error.Message}", error);
        }
    }

    private static JsonDocument Parse(string text)
    {
        try
        {
            return JsonDocument.Parse(text, LooseJson.Syntax);
        }
        catch (JsonException error)
        {
            byte[] line = Encoding.UTF8.GetBytes(text.Split('\n').ElementAtOrDefault((int)(error.LineNumber ?? 0)) ?? "");
            ReadOnlySpan<byte> rest = line.AsSpan((int)Math.Min(error.BytePositionInLine ?? 0, line.Length));
            throw new FormatException(
                string.IsNullOrWhiteSpace(text) ? "the file is empty."
                : $"line {error.LineNumber + 1} is not valid JSON at {(rest.IsEmpty ? "its end" : Excerpt.Quote(rest))}.",
                error);
        }
    }

    private static string ReadText(Stream json)
    {
        using var bytes = new MemoryStream();
        using Stream text = LooseJson.OpenText(json);
        Span<byte> block = stackalloc byte[4096];
        for (int read; (read = text.ReadAtLeast(block, block.Length, throwOnEndOfStream: false)) > 0;)
        {
            if (bytes.Length == 0 && block[..read].IndexOf("\"ncsa-frame\""u8) is >= 0 and < 16)
                throw new FormatException("this is a frame file. 'ncsa layer' estimates a layer file from one.");
            bytes.Write(block[..read]);
            if (bytes.Length > MaxBytes)
                throw new FormatException($"the file is longer than the limit of {MaxBytes >> 20} MiB.");
        }
        bytes.Position = 0;
        using var reader = new StreamReader(bytes);
        return reader.ReadToEnd();
    }

    private static void CheckFormat(JsonPlace root)
    {
        JsonPlace format = root.Required("format");
        if (!Ascii.EqualsIgnoreCase(format.Value.RawText(), Format))
            throw format.Error($"must be \"{Format}\"");
        long version = root.Required("version").Integer(1, int.MaxValue);
        if (version != Version)
            throw new FormatException($"the file has version {version}, and this program reads version {Version}.");
    }

    private static GaloisField ReadField(JsonPlace root, GaloisField? wanted)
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

    private static ListedMatrix ReadMatrix(JsonPlace matrix, GaloisField field)
    {
        int users = (int)matrix.Required("users").Integer(1, Limits.MaxSlotUsers);

        // The key of an empty list may be left out, but a misspelt one must not pass for a failed slot.
        JsonPlace equations = matrix.Value.GetPropertyCount() < MatrixKeys.Length
            ? matrix.Optional("equations") ?? JsonPlace.Nothing
            : matrix.Required("equations");
        List<uint> coefficients = [];
        foreach (JsonPlace equation in EquationsOf(equations, users))
        {
            if (coefficients.Count / users == Limits.MaxSlotEquations)
                throw equations.Error($"has more than the limit of {Limits.MaxSlotEquations} equations");
            int before = coefficients.Count;
            coefficients.AddRange(equation.Items().Select(coefficient => coefficient.Coefficient(field.Order)));
            if (coefficients.Count - before != users)
                throw equation.Error($"has {coefficients.Count - before} coefficients, but the matrix has {users} users");
        }
        return new(users, matrix.Required("probability").Probability(), [.. coefficients]);
    }

    // MATLAB drops the outer brackets of a matrix that has one row, and the inner ones of a matrix that has one column.
    private static IEnumerable<JsonPlace> EquationsOf(JsonPlace equations, int users)
    {
        bool isFlat = equations.Items().All(item => item.Value.ValueKind != JsonValueKind.Array && !item.IsObject);
        return isFlat && users > 1 && !equations.Value.IsNothing()
            ? [equations]
            : equations.Items().Select(item => item.IsObject ? item.Required("coefficients") : item);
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
}
