using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode;

/// <summary>Numbers 64-bit ids in order of first appearance.</summary>
/// <remarks>
/// An open-addressed table holds each id's index plus one, or zero where it is free. It is kept at most a quarter full,
/// because every collision is a mispredicted branch.
/// </remarks>
internal sealed unsafe class UserIds : IDisposable
{
    private const int Sparseness = 4;
    private const int SmallestTable = 64;

    // A secret odd multiplier, so that no file can be made of ids that collide. No result depends on it.
    private readonly ulong _multiplier = ((ulong)Random.Shared.NextInt64() << 1) | 1;

    // By index plus one, like the table's entries. Item 0 is scratch.
    private readonly NativeBuffer<ulong> _ids = new();
    private readonly NativeBuffer<uint> _table = new();
    private int _capacity;
    private int _shift;

    public int Count { get; private set; }

    public ulong this[int user] => _ids.Pointer[user + 1];

    /// <summary>
    /// Forgets all ids. The table is sized for the frame just ended, so a large frame slows only its successor.
    /// </summary>
    public void Clear()
    {
        Rebuild(Count, keep: 0);
        Count = 0;
    }

    /// <summary>The index of an id, or -1.</summary>
    public int Find(ulong id) => (int)*Probe(_table.Pointer, _ids.Pointer, id) - 1;

    public int CountNew(ReadOnlySpan<ulong> ids)
    {
        int count = 0;
        foreach (ulong id in ids)
            count += Find(id) < 0 ? 1 : 0;
        return count;
    }

    /// <summary>Writes the ids' indexes, numbering those that are new. If memory runs out, none is added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Add(ReadOnlySpan<ulong> ids, int* users)
    {
        if (Count + ids.Length > _capacity)
            Rebuild(Count + ids.Length, keep: Count);

        uint* table = _table.Pointer;
        ulong* known = _ids.Pointer;
        uint count = (uint)Count;
        foreach (ulong id in ids)
        {
            uint* entry = Probe(table, known, id);
            uint isNew = Bit(*entry == 0);
            count += isNew;
            uint number = *entry |= count * isNew;
            known[number] = id;
            *users++ = (int)number - 1;
        }

        Count = (int)count;
    }

    public void Dispose()
    {
        _ids.Dispose();
        _table.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint* Probe(uint* table, ulong* known, ulong id)
    {
        // The second round keeps consecutive ids from clustering under an unlucky multiplier.
        ulong mixed = id * _multiplier, index = ((mixed ^ (mixed >> 32)) * 0x9E3779B97F4A7C15) >> _shift;
        while ((Bit(table[index] != 0) & Bit(known[table[index]] != id)) != 0)
            index = (index + 1) & (ulong.MaxValue >> _shift);
        return table + index;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rebuild(int capacity, int keep)
    {
        uint size = BitOperations.RoundUpToPowerOf2((uint)Math.Max(Sparseness * capacity, SmallestTable));
        ulong* known = _ids.Reserve((size / Sparseness) + 1);
        uint* table = _table.Fill(size);
        (_capacity, _shift) = ((int)(size / Sparseness), 64 - BitOperations.Log2(size));
        for (uint number = 1; number <= keep; number++)
            *Probe(table, known, known[number]) = number;
    }
}
