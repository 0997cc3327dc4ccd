using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Graph;

/// <summary>Numbers 64-bit ids in order of first appearance.</summary>
/// <remarks>
/// An open-addressed table holds each id beside its number, so a lookup is one cache miss, and the misses of many ids overlap.
/// Numbers run on from frame to frame, and an entry below the frame's first is free, so the table is emptied without being
/// written.
/// </remarks>
internal sealed unsafe class UserIds(Arena arena)
{
    private const int SmallestTable = 64;
    private const int IdsAhead = 32;
    private const int IdsBetweenGrowth = 1024;

    // Every collision is a mispredicted branch, so a table that fits the cache anyway is kept twice as sparse.
    private const int CachedIds = 8192;

    private readonly IdHash _hash = new();
    private readonly NativeBuffer<ulong> _ids = new(arena);
    private readonly NativeBuffer<Entry> _table = new(arena);
    private uint _firstNumber = 1;
    private long _entriesInitialised;
    private int _capacity;
    private int _shift;

    public int Count { get; private set; }

    public ulong this[int user] => _ids.Pointer[user];

    /// <summary>
    /// Forgets all ids. The table is sized for the frame just ended, so a large frame slows only its successor.
    /// </summary>
    public void Clear() => Rebuild(Math.Min(Count + IdsBetweenGrowth, _capacity), keep: 0);

    /// <summary>Forgets the ids that came after the first <paramref name="count"/>.</summary>
    public void Truncate(int count) => Rebuild(_capacity, keep: count);

    /// <summary>Makes room for more ids, so that adding them cannot fail.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int more)
    {
        if (Count + more > _capacity)
            Rebuild(Count + more, keep: Count);
    }

    /// <summary>The index of an id, or -1.</summary>
    public int Find(ulong id) => (int)Math.Max((long)Probe(_table.Pointer, id)->Number - _firstNumber, -1);

    /// <summary>Starts loading the entries of ids that will soon be added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(ReadOnlySpan<ulong> ids)
    {
        Entry* table = _table.Pointer;
        foreach (ulong id in ids)
            Expect(table + (_hash.Of(id) >> _shift));
    }

    /// <summary>Writes the ids' indexes, numbering those that are new. If memory runs out, some may have been added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<ulong> ids, int* users)
    {
        for (int done = 0; done < ids.Length; done += IdsBetweenGrowth)
        {
            int count = Math.Min(ids.Length - done, IdsBetweenGrowth);
            Reserve(count);
            if (done == 0 && count > Segment.MaxWidth)
                Expect(ids[..Math.Min(count, IdsAhead)]);
            AddReserved(ids[done..], count, users + done);
        }
    }

    // An entry may straddle two lines, and so may the next few that a collision leads to.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Expect(Entry* entry)
    {
        Prefetch.Readable(entry);
        Prefetch.Line((byte*)(entry + 2) - 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddReserved(ReadOnlySpan<ulong> ids, int count, int* users)
    {
        Debug.Assert(Count + count <= _capacity);
        Entry* table = _table.Pointer;
        ulong* known = _ids.Pointer;
        uint first = _firstNumber, next = first + (uint)Count;
        for (int i = 0; i < count; i++)
        {
            if ((uint)(i + IdsAhead) < (uint)ids.Length)
                Expect(table + (_hash.Of(ids[i + IdsAhead]) >> _shift));

            ulong id = ids[i];
            Entry* entry = Probe(table, id);
            uint number = entry->Number, isNew = Bit(number < first);
            number ^= (number ^ next) & (0 - isNew);
            (entry->Id, entry->Number) = (id, number);
            known[next - first] = id;
            next += isNew;
            users[i] = (int)(number - first);
        }

        Count = (int)(next - first);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Entry* Probe(Entry* table, ulong id)
    {
        ulong index = _hash.Of(id) >> _shift;
        while ((Bit(table[index].Number >= _firstNumber) & Bit(table[index].Id != id)) != 0)
            index = (index + 1) & (ulong.MaxValue >> _shift);
        return table + index;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Rebuild(int capacity, int keep)
    {
        int rounded = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(capacity, SmallestTable));
        long size = rounded * (rounded <= CachedIds ? 4L : 2L);
        ulong* known = _ids.Reserve(rounded);
        Entry* table = _table.Reserve(size);

        _firstNumber += (uint)Count;
        if (_firstNumber > int.MaxValue)
            (_firstNumber, _entriesInitialised) = (1, 0);
        if (size > _entriesInitialised)
            NativeMemory.Clear(table + _entriesInitialised, (nuint)((size - _entriesInitialised) * sizeof(Entry)));
        _entriesInitialised = Math.Max(_entriesInitialised, size);

        (Count, _capacity, _shift) = (keep, rounded, 64 - BitOperations.Log2((ulong)size));
        for (int user = 0; user < keep; user++)
        {
            Prefetch.Line(table + (_hash.Of(known[user + IdsAhead]) >> _shift));
            *Probe(table, known[user]) = new Entry { Id = known[user], Number = _firstNumber + (uint)user };
        }
    }

    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private struct Entry
    {
        public ulong Id;
        public uint Number;
    }
}
