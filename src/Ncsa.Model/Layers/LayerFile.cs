using System.Globalization;
using System.Text;
using System.Text.Json;
using Ncsa.Decode;
using Ncsa.Decode.Text;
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
            var root = new JsonPlace(Parse(json).Lone, "");
            CheckFormat(root);
            field = ReadField(root, field);
            JsonPlace[] matrices = [.. root.Required("matrices").Items()];
            ListedMatrix[] listed = Normalise([.. matrices.Select(matrix => ReadMatrix(matrix, field))]);

            List<string> notices = [];
            var ignored = new IgnoredKeys((notice, _) => notices.Add($"{name}: {notice}"));
            ignored.Name(LooseObject.Of(root.Value, FileKeys), FileKeys, root.Name);
            foreach (JsonPlace matrix in matrices)
                ignored.Name(LooseObject.Of(matrix.Value, MatrixKeys), MatrixKeys, matrix.Name);
            return new(name, field, listed) { Notices = [.. notices] };
        }
        catch (FormatException error)
        {
            throw new FormatException($"{name}: {error.Message}", error);
        }
    }

    private static LooseValue Parse(Stream json)
    {
        using var source = new TextSource(json);
        var text = new ReadAhead(source);
        if (text.Has(32) && text.Buffered[..32].IndexOf("\"ncsa-frame\""u8) is >= 0 and < 16)
            throw new FormatException("this is a frame file. 'ncsa layer' estimates a layer file from one.");
        if (text.Has(MaxBytes + 1))
            throw new FormatException($"the file is longer than the limit of {MaxBytes >> 20} MiB.");
        try
        {
            return LooseValue.Read(text);
        }
        catch (JsonException error)
        {
            string[] lines = Encoding.UTF8.GetString(text.Buffered).Split('\n');
            byte[] line = Encoding.UTF8.GetBytes(lines.ElementAtOrDefault((int)(error.LineNumber ?? 0)) ?? "");
            ReadOnlySpan<byte> rest = line.AsSpan((int)Math.Min(error.BytePositionInLine ?? 0, line.Length));
            throw new FormatException(
                lines.All(string.IsNullOrWhiteSpace) ? "the file is empty."
                : $"line {error.LineNumber + 1} is not valid JSON at {(rest.IsEmpty ? "its end" : Excerpt.Quote(rest))}.",
                error);
        }
    }

    private static void CheckFormat(JsonPlace root)
    {
        JsonPlace format = root.Required("format");
        if (!Ascii.EqualsIgnoreCase(format.Value.Lone.Text, Format))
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
        JsonPlace equations = LooseObject.Of(matrix.Value, []).Count < MatrixKeys.Length
            ? matrix.Optional("equations") ?? default
            : matrix.Required("equations");
        List<uint> coefficients = [];
        foreach (JsonPlace equation in EquationsOf(equations, users))
        {
            if (coefficients.Count / users == Limits.MaxSlotEquations)
                throw equations.Error($"has more than the limit of {Limits.MaxSlotEquations} equations");
            int before = coefficients.Count;
            coefficients.AddRange(equation.Items().Select(each => each.Value.Truth ?? (uint)each.Integer(0, field.Order - 1)));
            if (coefficients.Count - before != users)
                throw equation.Error($"has {coefficients.Count - before} coefficients, but the matrix has {users} users");
        }
        return new(users, matrix.Required("probability").Probability(), [.. coefficients]);
    }

    // MATLAB drops the outer brackets of a matrix that has one row, and the inner ones of a matrix that has one column.
    private static IEnumerable<JsonPlace> EquationsOf(JsonPlace equations, int users)
    {
        bool isFlat = equations.Items().All(item => !item.Value.IsList && !item.Value.IsObject);
        return isFlat && users > 1 && !equations.Value.IsNothing
            ? [equations]
            : equations.Items().Select(item => item.Value.IsObject ? item.Required("coefficients") : item);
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
