using System.Runtime.CompilerServices;

namespace Ncsa.Model;

/// <summary>A user's slot of arrival, and the place of its degree in <see cref="DegreeDistribution.Degrees"/>.</summary>
internal record struct Arrival(long Slot, int DegreeClass);

/// <summary>Draws who arrives when, and who sends in which slot, in traffic without frames.</summary>
/// <remarks>As in <see cref="SlotAssignment"/>, passes are flat loops, here over a step of a few slots.</remarks>
internal sealed class SpanAssignment
{
    private const int StepSlots = 128;

    private readonly AsynchronousTraffic _traffic;
    private readonly int[] _degrees;
    private readonly DiscreteSampler _degreeClass, _arrivalCount;

    // A ring with a row for each slot of a span and a step: how many users it has so far, and then the low halves of their ids.
    private uint[] _ring;
    private readonly int _rows;
    private int _rowLength, _row;

    private int[] _offsets = [0];
    private uint[] _halves = [];
    private ulong[] _ids = [];
    private Arrival[] _arrivals = [];
    private int _slotsDrawn, _copiesDrawn, _usersDrawn;
    private long _slot, _endOfArrivals, _maxUsers;

    // A stream for each pass, so that where batches end changes nothing.
    private RandomStream _countStream, _copyStream;

    public SpanAssignment(AsynchronousTraffic traffic)
    {
        DegreeDistribution degrees = traffic.Degrees;
        (_traffic, _degrees) = (traffic, [.. degrees.Degrees]);
        _degreeClass = new(_degrees.Select((degree, i) => (i, degrees[degree])));
        _arrivalCount = DiscreteSampler.Poisson(traffic.Load);

        // Rows grow by half when a slot needs it. Slot sizes have so thin a tail that this soon stops.
        _rowLength = (int)(traffic.Load * degrees.Mean) + 8;
        _rows = traffic.Span + StepSlots;
        _ring = new uint[_rows * _rowLength];
        _endOfArrivals = -traffic.Span; // Nothing is drawn until a run begins.
    }

    public long UserCount { get; private set; }

    /// <summary>The slots still to come in which anyone may send.</summary>
    public long SlotsLeft => _endOfArrivals + _traffic.Span - 1 - _slot;

    /// <summary>Where the users of each slot of the last draw start in <see cref="Ids"/>, and where the last one's end.</summary>
    public ReadOnlySpan<int> UserOffsets => _offsets.AsSpan(0, _slotsDrawn + 1);

    /// <summary>The users of one slot after another, in increasing order within a slot.</summary>
    public ReadOnlySpan<ulong> Ids => _ids;

    /// <summary>The users that arrived in the slots of the last draw.</summary>
    public ReadOnlySpan<Arrival> Arrivals => _arrivals.AsSpan(0, _usersDrawn);

    public void Begin(RandomStream counts, RandomStream copies, long maxUsers)
    {
        for (int row = 0; row < _ring.Length; row += _rowLength)
            _ring[row] = 0;
        (_countStream, _copyStream, _endOfArrivals, _maxUsers) = (counts, copies, _traffic.Slots, maxUsers);
        (_slot, _row, _slotsDrawn, _usersDrawn, UserCount) = (0, 0, 0, 0, 0);
    }

    /// <summary>Draws the next slots, or fewer at the run's end or at <paramref name="enough"/> copies or arrivals.</summary>
    public void Draw(int slots, int enough)
    {
        Buffers.Reserve(ref _offsets, slots + 1);
        (_slotsDrawn, _copiesDrawn, _usersDrawn) = (0, 0, 0);
        while (_slotsDrawn < slots && SlotsLeft > 0 && Math.Max(_copiesDrawn, _usersDrawn) < enough)
        {
            int step = Math.Min(slots - _slotsDrawn, StepSlots);
            DrawCopies(DrawArrivals((int)Math.Clamp(_endOfArrivals - _slot, 0, step)));
            TakeSlots((int)Math.Min(step, SlotsLeft));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<Arrival> DrawArrivals(int slots)
    {
        RandomStream random = _countStream; // A local stays in registers.
        Span<int> ends = stackalloc int[StepSlots];
        int users = 0;
        for (int slot = 0; slot < slots; slot++)
            ends[slot] = users += _arrivalCount.Draw(ref random);
        _countStream = random;

        users = (int)Math.Min(users, _maxUsers - UserCount);
        Span<Arrival> arrivals = Buffers.Reserve(ref _arrivals, _usersDrawn + users + 1)[_usersDrawn..];
        arrivals.Clear();

        // Each slot's end leaves a mark on the next user, and a user's slot is the sum of the marks up to it.
        foreach (int end in ends[..slots])
            arrivals[Math.Min(end, users)].Slot++;
        arrivals = arrivals[..users];
        long sum = _slot;
        foreach (ref Arrival arrival in arrivals)
            arrival.Slot = sum += arrival.Slot;

        if (users > 0 && UserCount + users == _maxUsers)
            _endOfArrivals = sum + 1;
        _usersDrawn += users;
        return arrivals;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawCopies(Span<Arrival> arrivals)
    {
        RandomStream random = _copyStream;
        uint user = (uint)UserCount, span = (uint)_traffic.Span;
        bool sendsNow = _traffic.FirstCopy == FirstCopy.Now;
        foreach (ref Arrival arrival in arrivals)
        {
            arrival.DegreeClass = _degreeClass.Draw(ref random);
            int first = _row + (int)(arrival.Slot - _slot), copies = _degrees[arrival.DegreeClass];
            if (sendsNow)
                copies -= TryAdd(first, user);
            while (copies > 0)
                copies -= TryAdd(first + (int)random.Below(span), user);
            user++;
        }
        _copyStream = random;
        UserCount += arrivals.Length;
    }

    /// <summary>Returns 1, or 0 if the slot has a copy of this user already. The row may be up to once round the ring.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int TryAdd(int row, uint user)
    {
        row -= _rows;
        row += _rows & (row >> 31);
        int count = (int)_ring[row * _rowLength];
        if (_ring[(row * _rowLength) + count] == user && count > 0)
            return 0;
        if (++count == _rowLength)
            Widen();
        _ring[row * _rowLength] = (uint)count;
        _ring[(row * _rowLength) + count] = user;
        return 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeSlots(int slots)
    {
        // The halves are gathered in whole rows, each over the unused end of the last, and then made ids in one pass.
        Span<uint> halves = Buffers.Reserve(ref _halves, slots * _rowLength);
        int copies = 0, widest = 0;
        foreach (ref int end in _offsets.AsSpan(_slotsDrawn + 1, slots))
        {
            Span<uint> row = _ring.AsSpan(_row * _rowLength, _rowLength);
            row[1..].CopyTo(halves[copies..]);
            copies += (int)row[0];
            widest = Math.Max(widest, (int)row[0]);
            (end, row[0], _row) = (_copiesDrawn + copies, 0, _row + 1 == _rows ? 0 : _row + 1);
        }
        TrafficException.ThrowIfTooWide(widest);

        Span<ulong> ids = Buffers.Reserve(ref _ids, _copiesDrawn + copies)[_copiesDrawn..];
        ulong next = (ulong)UserCount;
        for (int i = 0; i < ids.Length; i++)
            ids[i] = next - ((uint)next - halves[i]);
        (_slot, _slotsDrawn, _copiesDrawn) = (_slot + slots, _slotsDrawn + slots, _copiesDrawn + copies);
    }

    private void Widen()
    {
        int rowLength = _rowLength + (_rowLength / 2);
        uint[] ring = new uint[checked(_rows * rowLength)];
        for (int row = 0; row < _rows; row++)
            Array.Copy(_ring, row * _rowLength, ring, row * rowLength, _rowLength);
        (_ring, _rowLength) = (ring, rowLength);
    }
}
