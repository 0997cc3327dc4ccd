using System.Globalization;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>A layer that is a distribution g(H|d) of transfer matrices: one draw settles all that a slot ever yields.</summary>
internal abstract class MatrixLayer(string name, GaloisField field, int? maxUsers) : PhysicalLayer(name, field, maxUsers)
{
    /// <summary>
    /// For slots of 1, 2, … users, as far as they can be listed: equally likely binary matrices of one or two equations, with a
    /// bit for each coefficient, in order. Picking one with one random draw must give the frames that <see cref="Draw"/> does.
    /// </summary>
    internal virtual ushort[][] ListedMatrices => [];

    /// <summary>
    /// How many elements <see cref="Draw"/> may write for a slot of so many users. It never falls as they grow.
    /// </summary>
    internal abstract int WorkspaceLength(int users);

    /// <summary>
    /// Draws the transfer matrix of a slot with 1 to <see cref="PhysicalLayer.MaxUsers"/> users. It is left at the start of
    /// <paramref name="workspace"/>, one equation after another.
    /// </summary>
    /// <returns>The number of equations.</returns>
    internal abstract int Draw(int users, ref RandomStream random, Span<uint> workspace);

    private protected static string NameOf(string kind, params int?[] parameters) =>
        string.Join(':', parameters.OfType<int>().Select(p => p.ToString(CultureInfo.InvariantCulture)).Prepend(kind));
}
