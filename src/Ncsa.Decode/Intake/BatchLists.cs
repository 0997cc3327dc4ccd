using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;

namespace Ncsa.Decode.Intake;

/// <summary>The memory behind a <see cref="PooledSlotBatch"/>: a batch's lists, and the pool that they come from.</summary>
internal sealed class BatchLists
{
    private const long MostIdleBytes = 256 << 20;

    // What an idle batch is taken to cost beyond its items, so that empty ones fill the pool too.
    private const int OverheadBytes = 1024;

    // One stack for all threads: a cache for each, as ArrayPool has, would strand the memory with the consumer.
    private static readonly Stack<BatchLists> Idle = new();
    private static long _idleBytes;

    private readonly List<int> _userOffsets = [], _equationOffsets = [], _users = [];
    private readonly List<ulong> _ids = [];
    private readonly List<byte> _coefficients = [], _payloads = [];
    private readonly List<uint> _wideCoefficients = [];
    private int _packetBytes;

    /// <summary>How often these lists were returned. A handle with an older number is stale.</summary>
    public long Lease { get; private set; }

    public int SlotCount => _userOffsets.Count - 1;

    public SlotBatch View => new()
    {
        UserOffsets = CollectionsMarshal.AsSpan(_userOffsets),
        EquationOffsets = CollectionsMarshal.AsSpan(_equationOffsets),
        Users = CollectionsMarshal.AsSpan(_users),
        Ids = CollectionsMarshal.AsSpan(_ids),
        Coefficients = CollectionsMarshal.AsSpan(_coefficients),
        WideCoefficients = CollectionsMarshal.AsSpan(_wideCoefficients),
        Payloads = _payloads.Count == 0
            ? default
            : CollectionsMarshal.AsSpan(_payloads).AsSpan2D(_equationOffsets[^1], _packetBytes),
    };

    private long Bytes =>
        OverheadBytes + (long)_coefficients.Capacity + _payloads.Capacity + (sizeof(ulong) * (long)_ids.Capacity)
        + (sizeof(int) * ((2L * _userOffsets.Capacity) + _users.Capacity + _wideCoefficients.Capacity));

    public static BatchLists Rent(int packetBytes)
    {
        BatchLists? lists;
        lock (Idle)
        {
            if (Idle.TryPop(out lists))
                _idleBytes -= lists.Bytes;
        }

        lists ??= new();
        lists.Clear(packetBytes);
        return lists;
    }

    public void Return(long lease)
    {
        lock (Idle)
        {
            if (lease != Lease)
                return;
            Lease++;
            if (_idleBytes + Bytes > MostIdleBytes)
                return;
            Idle.Push(this);
            _idleBytes += Bytes;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<ulong> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        int equations = _packetBytes > 0 ? payloads.Length / _packetBytes : coefficients.Length / Math.Max(users.Length, 1);
        long needed = (long)equations * users.Length;
        if (payloads.Length != equations * _packetBytes)
            Refuse(0, $"{payloads.Length} payload bytes are not a whole number of {_packetBytes}-byte packets");
        if (coefficients.Length != needed)
            Refuse(0, $"{equations} equations over {users.Length} users need {needed} coefficients, not {coefficients.Length}");
        ValidateRoom(indexes: 0, users.Length, coefficients.Length, equations);

        _ids.AddRange(users);
        AddCoefficients([], coefficients);
        _payloads.AddRange(payloads);
        _userOffsets.Add(_userOffsets[^1] + users.Length);
        _equationOffsets.Add(_equationOffsets[^1] + equations);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(scoped in SlotBatch batch)
    {
        Validate(batch);
        _users.AddRange(batch.Users);
        _ids.AddRange(batch.Ids);
        AddCoefficients(batch.Coefficients, batch.WideCoefficients);
        if (batch.Payloads.TryGetSpan(out ReadOnlySpan<byte> withoutGaps))
        {
            _payloads.AddRange(withoutGaps);
        }
        else
        {
            for (int row = 0; row < batch.Payloads.Height; row++)
                _payloads.AddRange(batch.Payloads.GetRowSpan(row));
        }

        AddOffsets(_userOffsets, batch.UserOffsets);
        AddOffsets(_equationOffsets, batch.EquationOffsets);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddOffsets(List<int> list, ReadOnlySpan<int> offsets)
    {
        if (offsets.IsEmpty)
            return;
        int start = list.Count, shift = list[^1] - offsets[0];
        list.AddRange(offsets[1..]);
        foreach (ref int offset in CollectionsMarshal.AsSpan(list)[start..])
            offset += shift;
    }

    // Coefficients stay bytes until a wide one comes, so that at most one of the two lists has any.
    private void AddCoefficients(ReadOnlySpan<byte> narrow, ReadOnlySpan<uint> wide)
    {
        _coefficients.AddRange(narrow);
        if (wide.IsEmpty && _wideCoefficients.Count == 0)
            return;
        foreach (byte coefficient in CollectionsMarshal.AsSpan(_coefficients))
            _wideCoefficients.Add(coefficient);
        _coefficients.Clear();
        _wideCoefficients.AddRange(wide);
    }

    // Lists that are too long or short would shift the slots that follow, and could then fit again by chance.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Validate(scoped in SlotBatch batch)
    {
        ReadOnlySpan<int> userOffsets = batch.UserOffsets, equationOffsets = batch.EquationOffsets;
        ValidateCount(equationOffsets.Length, userOffsets.Length, "equation offsets");
        ValidateCount(batch.Payloads.IsEmpty ? _packetBytes : batch.Payloads.Width, _packetBytes, "bytes in a payload");
        if (!batch.Coefficients.IsEmpty && !batch.WideCoefficients.IsEmpty)
            throw new ArgumentException("The batch has both Coefficients and WideCoefficients.");

        long users = 0, equations = 0, coefficients = 0;
        for (int slot = 0; slot < batch.SlotCount; slot++)
        {
            long degree = (long)userOffsets[slot + 1] - userOffsets[slot];
            long rows = (long)equationOffsets[slot + 1] - equationOffsets[slot];
            if ((degree | rows) < 0)
                Refuse(slot, "its offsets fall");
            (users, equations, coefficients) = (users + degree, equations + rows, coefficients + (degree * rows));
        }

        ValidateCount(batch.TransmissionCount, users, "users");
        ValidateCount(batch.Coefficients.Length + batch.WideCoefficients.Length, coefficients, "coefficients");
        ValidateCount(batch.Payloads.IsEmpty ? 0 : batch.Payloads.Height, _packetBytes == 0 ? 0 : equations, "payloads");
        ValidateRoom(batch.Users.Length, batch.Ids.Length, coefficients, equations);

        static void ValidateCount(long count, long needed, string what)
        {
            if (count != needed)
                throw new ArgumentException($"The batch has {count} {what}, but its slots need {needed}.");
        }
    }

    private void ValidateRoom(long indexes, long ids, long coefficients, long equations)
    {
        (indexes, ids) = (indexes + _users.Count, ids + _ids.Count);
        if (indexes > 0 && ids > 0)
            Refuse(0, "a batch holds either ids or indexes, not both");
        long payloadBytes = (equations + _equationOffsets[^1]) * Math.Max(_packetBytes, 1);
        coefficients += _coefficients.Count + _wideCoefficients.Count;
        if (Math.Max(indexes + ids, Math.Max(coefficients, payloadBytes)) > Array.MaxLength)
            Refuse(0, $"a batch holds at most {Array.MaxLength} users, coefficients or payload bytes", exceedsLimit: true);
    }

    [DoesNotReturn]
    private void Refuse(int slot, string reason, bool exceedsLimit = false) =>
        throw new InvalidSlotException((long)SlotCount + slot, reason, exceedsLimit);

    private void Clear(int packetBytes)
    {
        _packetBytes = packetBytes;
        _userOffsets.Clear();
        _equationOffsets.Clear();
        _users.Clear();
        _ids.Clear();
        _coefficients.Clear();
        _wideCoefficients.Clear();
        _payloads.Clear();
        _userOffsets.Add(0);
        _equationOffsets.Add(0);
    }
}
