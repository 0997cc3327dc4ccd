using System.Security.Cryptography;
using System.Text;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>A transfer matrix, and its probability among those for as many users.</summary>
/// <param name="Users">The slot's degree: the rows of H.</param>
/// <param name="Probability">g(H|d), summed over the permutations of the rows.</param>
/// <param name="Coefficients">One equation after another. They may be dependent, and there may be none.</param>
internal sealed record ListedMatrix(int Users, double Probability, uint[] Coefficients)
{
    public int Equations => Coefficients.Length / Users;
}

/// <summary>
/// A layer file's matrices, with rows permuted uniformly. A slot of a degree that is not listed yields nothing.
/// </summary>
internal sealed class ListedLayer : MatrixLayer
{
    private readonly ListedMatrix[][] _matrices;
    private readonly DiscreteSampler?[] _samplers;
    private readonly int _longestMatrix;
    private string? _identity;

    /// <summary>Takes matrices whose probabilities add up to 1 for each degree.</summary>
    public ListedLayer(string name, GaloisField field, IReadOnlyList<ListedMatrix> matrices)
        : base(name, field, matrices.Max(matrix => matrix.Users))
    {
        var byUsers = matrices.Where(matrix => matrix.Probability > 0).ToLookup(matrix => matrix.Users);
        _matrices = [.. Enumerable.Range(0, MaxUsers!.Value + 1).Select(users => byUsers[users].ToArray())];
        _samplers = [.. _matrices.Select(listed =>
            listed.Length == 0 ? null : new DiscreteSampler(listed.Select((matrix, i) => (i, matrix.Probability))))];
        _longestMatrix = matrices.Max(matrix => matrix.Coefficients.Length);
    }

    internal override string Identity => _identity ??= Digest();

    /// <summary>The matrices of a slot of so many users. Their probabilities add up to 1, unless there are none.</summary>
    public IReadOnlyList<ListedMatrix> MatricesOf(int users) => users < _matrices.Length ? _matrices[users] : [];

    internal override int WorkspaceLength(int users) => _longestMatrix;

    internal override int Draw(int users, ref RandomStream random, Span<uint> workspace)
    {
        if (_samplers[users] is not { } sampler)
            return 0;

        ListedMatrix matrix = _matrices[users][sampler.Draw(ref random)];
        matrix.Coefficients.CopyTo(workspace);
        for (int user = users - 1; user > 0; user--)
        {
            int other = (int)random.Below((ulong)user + 1);
            for (int at = 0; at < matrix.Coefficients.Length; at += users)
                (workspace[at + user], workspace[at + other]) = (workspace[at + other], workspace[at + user]);
        }
        return matrix.Equations;
    }

    private string Digest()
    {
        string contents = string.Join(';', _matrices.SelectMany(listed => listed).Select(matrix =>
            $"{matrix.Users}:{BitConverter.DoubleToUInt64Bits(matrix.Probability)}:{string.Join(',', matrix.Coefficients)}"));
        return "sha256:" + Convert.ToHexStringLower(SHA256.HashData(Encoding.ASCII.GetBytes(contents)));
    }
}
