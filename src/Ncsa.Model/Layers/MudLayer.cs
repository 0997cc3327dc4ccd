using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary><c>mud:N</c>: multiuser detection, which gives every packet alone.</summary>
internal sealed class MudLayer(GaloisField field, int maxUsers) : MatrixLayer(NameOf("mud", maxUsers), field, maxUsers)
{
    internal override int WorkspaceLength(int users) => users * users;

    internal override int Draw(int users, ref RandomStream random, Span<uint> workspace)
    {
        workspace[..(users * users)].Clear();
        for (int user = 0; user < users; user++)
            workspace[user * users + user] = 1;
        return users;
    }
}
