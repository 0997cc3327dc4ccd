using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>Estimates a physical layer from recorded slots, by counting the transfer matrices of each number of users.</summary>
/// <remarks>Matrices that differ only in the order of their users are one. Memory grows only with different ones.</remarks>
/// <param name="field">The field of the coefficients.</param>
public sealed class LayerEstimator(GaloisField field)
{
    // The most that a matrix's line takes beside its equations.
    private const int LineBytes = 80;

    private readonly GaloisField _field = field ?? throw new ArgumentNullException(nameof(field));

    // For each number of users, how often each matrix was seen, by the text that a layer file has for its equations.
    private readonly SortedDictionary<int, Dictionary<string, long>> _counts = [];
    private readonly StringBuilder _text = new();
    private long _fileBytes = 2 * LineBytes;

    /// <summary>For each number of users seen, in order: its slots, its different matrices, and those seen once.</summary>
    public IEnumerable<(int Users, long Slots, int Matrices, int SeenOnce)> Sizes => _counts.Select(size =>
        (size.Key, size.Value.Values.Sum(), size.Value.Count, size.Value.Values.Count(count => count == 1)));

    /// <summary>Counts one slot. An empty slot says nothing of the layer, and is ignored.</summary>
    /// <param name="users">How many users sent in it.</param>
    /// <param name="coefficients">Its equations, one after another. A slot that failed has none.</param>
    /// <exception cref="ArgumentException">An equation is incomplete, or a coefficient is not in the field.</exception>
    /// <exception cref="NotSupportedException">There are more different matrices than a layer file holds.</exception>
    public void Add(int users, ReadOnlySpan<uint> coefficients)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(users);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(users, Limits.MaxSlotUsers);
        if (users == 0)
            return;

        string equations = TextOf(new TransferMatrix(_field, users, coefficients));
        if (_counts.GetValueOrDefault(users)?.ContainsKey(equations) != true)
        {
            if (_fileBytes + LineBytes + equations.Length > LayerFile.MaxBytes)
            {
                throw new NotSupportedException(
                    $"The slots have more different matrices than fit the {LayerFile.MaxBytes >> 20} MiB of a layer file.");
            }

            _fileBytes += LineBytes + equations.Length;
            _counts.TryAdd(users, []);
        }

        CollectionsMarshal.GetValueRefOrAddDefault(_counts[users], equations, out _)++;
    }

    /// <summary>Writes the layer file, with the likeliest matrix of each size first.</summary>
    /// <exception cref="InvalidOperationException">No slot had a user.</exception>
    public void Write(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        if (_counts.Count == 0)
            throw new InvalidOperationException("No slot has any user, so there is no layer to estimate.");

        IEnumerable<string> lines =
            from size in _counts
            let slots = (double)size.Value.Values.Sum()
            from matrix in size.Value.OrderByDescending(each => each.Value).ThenBy(each => each.Key, StringComparer.Ordinal)
            select FormattableString.Invariant(
                $$"""    {"users": {{size.Key}}, "probability": {{matrix.Value / slots:G9}}, "equations": [{{matrix.Key}}]}""");
        bool hasPolynomial = _field.Order > 2 && _field.Order % 2 == 0;
        string polynomial = hasPolynomial ? FormattableString.Invariant($"\n  \"polynomial\": {_field.Polynomial},") : "";
        stream.Write(Encoding.UTF8.GetBytes(FormattableString.Invariant(
            $"{{\n  \"format\": \"ncsa-phy\",\n  \"version\": 1,\n  \"field\": {_field.Order},{polynomial}\n  \"matrices\": [\n")
            + string.Join(",\n", lines) + "\n  ]\n}\n"));
    }

    // Sorting the users by their rows gives every order of them the same text.
    private string TextOf(TransferMatrix matrix)
    {
        if (matrix.Equations == 0)
            return "";

        uint[][] rows = [.. matrix.CopyRows().Chunk(matrix.Equations)];
        Array.Sort(rows, (a, b) => b.AsSpan().SequenceCompareTo(a));
        _text.Clear();
        for (int equation = 0; equation < matrix.Equations; equation++)
        {
            _text.Append(equation == 0 ? "[" : ", [");
            foreach (uint[] row in rows)
                _text.Append(CultureInfo.InvariantCulture, $"{row[equation]},");
            _text[^1] = ']';
        }

        return _text.ToString();
    }
}
