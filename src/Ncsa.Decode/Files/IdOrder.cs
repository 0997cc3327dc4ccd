using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>A frame's recovered users in order of id, in buffers that are reused from frame to frame.</summary>
internal sealed class IdOrder : IDisposable
{
    private PooledList<ulong> _ids = new();
    private PooledList<int> _users = new();

    public ReadOnlySpan<ulong> Ids => _ids.Span;

    public ReadOnlySpan<int> Users => _users.Span;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sort(Frame frame, DecodeResult result)
    {
        _ids.Count = _users.Count = 0;
        Span<ulong> ids = _ids.Extend(result.RecoveredCount);
        Span<int> users = _users.Extend(result.RecoveredCount);
        for (int user = 0, count = 0; user < frame.UserCount; user++)
        {
            if (!result.IsRecovered(user))
                continue;
            ids[count] = frame.GetUserId(user);
            users[count++] = user;
        }

        if (frame.HasIds)
            ids.Sort(users);
    }

    public void Dispose()
    {
        _ids.Dispose();
        _users.Dispose();
    }
}
