using System.Numerics;
using System.Runtime.InteropServices;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>Numbers 64-bit ids in order of first appearance, in an open-addressed table that is at most half full.</summary>
internal sealed unsafe class UserIds : IDisposable
{
    private const int SmallestTable = 64;

    // A secret odd multiplier, so that no file can be made of ids that collide. No result depends on it.
    private readonly ulong _multiplier = ((ulong)Random.Shared.NextInt64() << 1) | 1;
    private readonly NativeBuffer<ulong> _ids = new();
    private readonly NativeBuffer<Entry> _table = new();
    private int _size;
    private int _shift;

    public int Count { get; private set; }

    public ulong this[int user] => _ids.Pointer[user];

    /// <summary>Forgets all ids. The table is sized for the frame just ended, so a large frame slows only its successor.</summary>
    public void Clear()
    {
        int last = Count;
        Count = 0;
        Rebuild(last);
    }

    /// <summary>Makes room for more ids, so that adding them cannot fail.</summary>
    public void Reserve(int more)
    {
        _ids.Reserve(Count + more);
        if (2 * (Count + more) > _size)
            Rebuild(Count + more);
    }

    /// <summary>The index of an id, or -1.</summary>
    public int Find(ulong id) => Probe(id)->Number - 1;

    public int CountNew(ReadOnlySpan<ulong> ids)
    {
        int count = 0;
        foreach (ulong id in ids)
            count += Find(id) < 0 ? 1 : 0;
        return count;
    }

    public void Add(ReadOnlySpan<ulong> ids, Span<int> users)
    {
        foreach (ulong id in ids)
            Prefetch.Line(_table.Pointer + Hash(id));

        for (int i = 0; i < ids.Length; i++)
        {
            Entry* entry = Probe(ids[i]);
            if (entry->Number == 0)
            {
                _ids.Pointer[Count] = ids[i];
                *entry = new Entry(ids[i], ++Count);
            }

            users[i] = entry->Number - 1;
        }
    }

    public void Dispose()
    {
        _ids.Dispose();
        _table.Dispose();
    }

    // The second round keeps consecutive ids from clustering under an unlucky multiplier.
    private int Hash(ulong id)
    {
        ulong mixed = id * _multiplier;
        return (int)(((mixed ^ (mixed >> 32)) * 0x9E3779B97F4A7C15) >> _shift);
    }

    private Entry* Probe(ulong id)
    {
        Entry* table = _table.Pointer;
        int index = Hash(id);
        while (table[index].Number != 0 && table[index].Id != id)
            index = (index + 1) & (_size - 1);
        return table + index;
    }

    private void Rebuild(int capacity)
    {
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(2 * capacity, SmallestTable));
        _table.Fill(size);
        _size = size;
        _shift = 64 - BitOperations.Log2((uint)size);
        for (int user = 0; user < Count; user++)
            *Probe(this[user]) = new Entry(this[user], user + 1);
    }

    /// <summary>An id and its index plus one; zero marks a free entry.</summary>
    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private readonly record struct Entry(ulong Id, int Number);
}
