using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>A frame's recovered users in order of id, in buffers that are reused from frame to frame.</summary>
internal sealed class IdOrder
{
    private ulong[] _ids = [];
    private int[] _users = [];
    private int _count;

    public ReadOnlySpan<ulong> Ids => _ids.AsSpan(0, _count);

    public ReadOnlySpan<int> Users => _users.AsSpan(0, _count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sort(Frame frame, DecodeResult result)
    {
        if (_users.Length < result.RecoveredCount)
        {
            int room = Math.Max(result.RecoveredCount, 2 * _users.Length);
            (_ids, _users) = (GC.AllocateUninitializedArray<ulong>(room), GC.AllocateUninitializedArray<int>(room));
        }

        _count = 0;
        for (int user = 0; user < frame.UserCount; user++)
        {
            if (!result.IsRecovered(user))
                continue;
            _ids[_count] = frame.GetUserId(user);
            _users[_count++] = user;
        }

        if (frame.HasIds)
            _ids.AsSpan(0, _count).Sort(_users.AsSpan(0, _count));
    }
}
