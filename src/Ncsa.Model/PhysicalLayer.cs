using System.Globalization;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>
/// What a receiver gets from a slot: for each number of users d, a distribution g(H|d) of transfer matrices.
/// Instances are immutable and safe to share between threads.
/// </summary>
public abstract class PhysicalLayer
{
    private protected PhysicalLayer(string name, GaloisField field, int? maxUsers) =>
        (Name, Field, MaxUsers) = (name, field, maxUsers);

    /// <summary>The name in the form that <see cref="Parse"/> takes, such as <c>pnc:10</c> or the path of a file.</summary>
    public string Name { get; }

    /// <summary>The field of the coefficients.</summary>
    public GaloisField Field { get; }

    /// <summary>N: a slot of more users yields nothing. Null if there is no limit.</summary>
    public int? MaxUsers { get; }

    /// <summary>What was doubtful in the layer's file, such as a key that was ignored. Show these to the user.</summary>
    public IReadOnlyList<string> Notices { get; internal init; } = [];

    /// <summary>Equal for layers that draw the same matrices over one field, wherever their files are kept.</summary>
    internal virtual string Identity => Name;

    /// <summary>
    /// For slots of 1, 2, … users, as far as they can be listed: equally likely binary matrices of one or two equations, with a
    /// bit for each coefficient, in order. Picking one with one random draw must give the frames that <see cref="Draw"/> does.
    /// </summary>
    internal virtual ushort[][] ListedMatrices => [];

    /// <summary>
    /// Reads <c>pnc:N</c>, <c>xor[:N]</c>, <c>mud:N</c>, <c>mds:B[:N]</c>, <c>random:B[:N]</c> or the path of a layer file.
    /// </summary>
    /// <param name="name">The layer.</param>
    /// <param name="field">
    /// The field. By default it is GF(2), except that <c>mds</c> takes GF(256), or GF(65536) if its N needs that, and a file
    /// takes the field that it names.
    /// </param>
    /// <exception cref="FormatException">There is no such layer over that field. The message says why.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static PhysicalLayer Parse(string name, GaloisField? field = null)
    {
        ArgumentNullException.ThrowIfNull(name);
        return LayerNames.Parse(name, field);
    }

    /// <summary>Reads a layer file: listed transfer matrices with their probabilities, in JSON.</summary>
    /// <param name="json">The contents of the file, which is read to its end.</param>
    /// <param name="field">The field that the file must agree with, or that it takes if it names none.</param>
    /// <param name="name">What to call the layer.</param>
    /// <exception cref="FormatException">The contents are no layer. The message says where and why.</exception>
    public static PhysicalLayer Read(Stream json, GaloisField? field = null, string name = "layer file")
    {
        ArgumentNullException.ThrowIfNull(json);
        ArgumentNullException.ThrowIfNull(name);
        return LayerFile.Read(json, field, name);
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>
    /// How many elements <see cref="Draw"/> may write for a slot of so many users. It never falls as they grow.
    /// </summary>
    internal abstract int WorkspaceLength(int users);

    /// <summary>
    /// Draws the transfer matrix of a slot with 1 to <see cref="MaxUsers"/> users. It is left at the start of
    /// <paramref name="workspace"/>, one equation after another.
    /// </summary>
    /// <returns>The number of equations.</returns>
    internal abstract int Draw(int users, ref RandomStream random, Span<uint> workspace);

    private protected static string NameOf(string kind, params int?[] parameters) =>
        string.Join(':', parameters.OfType<int>().Select(p => p.ToString(CultureInfo.InvariantCulture)).Prepend(kind));
}
