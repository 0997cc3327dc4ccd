using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary><c>xor[:N]</c>: the sum of all packets. With BP and no limit this is IRSA with ideal cancellation.</summary>
internal sealed class XorLayer(GaloisField field, int? maxUsers) : MatrixLayer(NameOf("xor", maxUsers), field, maxUsers)
{
    internal override ushort[][] ListedMatrices { get; } =
        [.. Enumerable.Range(1, 8 * sizeof(ushort)).Select(users => new[] { (ushort)((1 << users) - 1) })];

    internal override int WorkspaceLength(int users) => users;

    internal override int Draw(int users, ref RandomStream random, Span<uint> workspace)
    {
        workspace[..users].Fill(1);
        return 1;
    }
}
