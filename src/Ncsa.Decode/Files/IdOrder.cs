namespace Ncsa.Decode.Files;

/// <summary>A frame's users in order of id, in buffers that are reused from frame to frame.</summary>
internal sealed class IdOrder
{
    private ulong[] _ids = [];
    private int[] _users = [];
    private int _count;

    public ReadOnlySpan<ulong> Ids => _ids.AsSpan(0, _count);

    public ReadOnlySpan<int> Users => _users.AsSpan(0, _count);

    public void Sort(Frame frame)
    {
        _count = frame.UserCount;
        int room = _count + (_count / 2);
        if (_users.Length < room)
            (_ids, _users) = (GC.AllocateUninitializedArray<ulong>(room), GC.AllocateUninitializedArray<int>(room));

        ulong largest = 0;
        for (int user = 0; user < _count; user++)
        {
            _ids[user] = frame.GetUserId(user);
            _users[user] = user;
            largest = Math.Max(largest, _ids[user]);
        }

        if (largest < (ulong)room)
            SortSmallIds((int)largest + 1);
        else
            _ids.AsSpan(0, _count).Sort(_users.AsSpan(0, _count));
    }

    // Most files number their users from 0 or 1, and then an id is its own place in the order.
    private void SortSmallIds(int bound)
    {
        _users.AsSpan(0, bound).Fill(-1);
        for (int user = 0; user < _count; user++)
            _users[_ids[user]] = user;

        for (int id = 0, place = 0; id < bound; id++)
        {
            if (_users[id] >= 0)
                (_ids[place], _users[place++]) = ((ulong)id, _users[id]);
        }
    }
}
