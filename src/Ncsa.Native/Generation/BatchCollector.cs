using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode;

namespace Ncsa.Native.Generation;

/// <summary>Joins a generator's batches into one <c>ncsa_batch</c> in native memory.</summary>
internal sealed unsafe class BatchCollector : IDisposable
{
    private readonly Column<int> _userOffsets = new(), _equationOffsets = new(), _users = new();
    private readonly Column<ulong> _ids = new();
    private readonly Column<byte> _coefficients = new(), _payloads = new();
    private readonly Column<uint> _wideCoefficients = new();
    private readonly Scratch<NativeBatch> _batch = new();
    private int _packetBytes;

    public void Clear(int packetBytes)
    {
        _packetBytes = packetBytes;
        _userOffsets.Count = _equationOffsets.Count = _users.Count = _ids.Count = 0;
        _coefficients.Count = _wideCoefficients.Count = _payloads.Count = 0;
        _userOffsets.Append([0]);
        _equationOffsets.Append([0]);
    }

    /// <summary>Copies all but the payloads, and returns the room for those.</summary>
    public Span2D<byte> Append(scoped in SlotBatch slots)
    {
        AppendOffsets(_userOffsets, slots.UserOffsets);
        AppendOffsets(_equationOffsets, slots.EquationOffsets);
        _users.Append(slots.Users);
        _ids.Append(slots.Ids);
        _coefficients.Append(slots.Coefficients);
        _wideCoefficients.Append(slots.WideCoefficients);
        int equations = slots.EquationOffsets[^1] - slots.EquationOffsets[0];
        return Arguments.Rows(_payloads.Extend((long)equations * _packetBytes), equations, _packetBytes, stride: 0, "payloads");
    }

    public NativeBatch* Describe()
    {
        *_batch.Reserve(1) = new NativeBatch
        {
            Size = (nuint)sizeof(NativeBatch),
            SlotCount = (nuint)_userOffsets.Count - 1,
            UserOffsets = _userOffsets.ItemsOrNull,
            EquationOffsets = _equationOffsets.ItemsOrNull,
            Users = _users.ItemsOrNull,
            Ids = _ids.ItemsOrNull,
            TransmissionCount = (nuint)(_users.Count + _ids.Count),
            Coefficients = _coefficients.ItemsOrNull,
            WideCoefficients = _wideCoefficients.ItemsOrNull,
            CoefficientCount = (nuint)(_coefficients.Count + _wideCoefficients.Count),
            Payloads = _payloads.ItemsOrNull,
            EquationCount = (nuint)_equationOffsets.ItemsOrNull[_equationOffsets.Count - 1],
        };
        return _batch.Items;
    }

    public void Dispose()
    {
        ReadOnlySpan<IDisposable> parts =
            [_userOffsets, _equationOffsets, _users, _ids, _coefficients, _wideCoefficients, _payloads, _batch];
        foreach (IDisposable part in parts)
            part.Dispose();
    }

    private static void AppendOffsets(Column<int> column, ReadOnlySpan<int> offsets)
    {
        int* next = column.Extend(offsets.Length - 1);
        for (int slot = 0; slot < offsets.Length - 1; slot++)
            next[slot] = checked(next[slot - 1] + (offsets[slot + 1] - offsets[slot]));
    }

    private sealed class Column<T> : IDisposable
        where T : unmanaged
    {
        private T* _items;
        private long _capacity;

        public long Count { get; set; }

        public T* ItemsOrNull => Count == 0 ? null : _items;

        public T* Extend(long count)
        {
            if (Count + count > _capacity)
            {
                long capacity = Math.Max(Count + count, _capacity + (_capacity / 2));
                _items = (T*)NativeMemory.Realloc(_items, (nuint)(capacity * sizeof(T)));
                _capacity = capacity;
            }

            Count += count;
            return _items + (Count - count);
        }

        public void Append(ReadOnlySpan<T> items) => items.CopyTo(new Span<T>(Extend(items.Length), items.Length));

        public void Dispose() => NativeMemory.Free(_items);
    }
}
