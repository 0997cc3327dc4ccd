using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Anonymous;

/// <summary>What is kept of a slot beside its terms. All zero is an empty slot.</summary>
internal struct SlotHead
{
    public int Count;

    /// <summary>Where its terms lie among the spilled ones, if <see cref="Doublings"/> is not 0.</summary>
    public int Spill;

    /// <summary>How many of its terms are payloads. With none, the known packets explain the slot.</summary>
    public ushort Payloads;

    /// <summary>How many of its first terms have had all their sums tried. They are independent.</summary>
    public byte Searched;

    public byte Doublings;
    public bool IsQueued, IsReported, IsOversized;
}

/// <summary>The terms of each cell's slot, in order of arrival, and the queue of slots that have new sums to try.</summary>
/// <remarks>Each cell has room of its own for a usual slot, so that its address is known before anything is loaded.</remarks>
internal sealed unsafe class SlotTerms(Arena arena, int cells)
{
    private const int UsualTerms = 16;

    private readonly SlotHead* _heads = new NativeBuffer<SlotHead>(arena).Reserve(cells);
    private readonly Term* _terms = new NativeBuffer<Term>(arena).Reserve((long)cells * UsualTerms);
    private readonly NativeList<Term> _spilled = new(arena);
    private readonly int _cells = cells;

    // For each number of doublings, the first free block or -1. A free block starts with the next.
    private readonly int[] _free = new int[32];

    // A slot waits at most once, and the second half keeps a write past the end from landing on the first in line.
    private readonly int* _queue = new NativeBuffer<int>(arena).Reserve(2L * cells);
    private readonly int _queueMask = (2 * cells) - 1;
    private int _first;

    public int Waiting { get; private set; }

    public void Reset()
    {
        NativeMemory.Clear(_heads, (nuint)_cells * (nuint)sizeof(SlotHead));
        _free.AsSpan().Fill(-1);
        _spilled.Count = _first = Waiting = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SlotHead* Head(int cell)
    {
        Debug.Assert((uint)cell < (uint)_cells);
        return _heads + cell;
    }

    /// <summary>A slot's terms, which stay in place until a term is added to any slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Term* Of(int cell) => Head(cell)->Doublings == 0 ? Home(cell) : _spilled.Items + Head(cell)->Spill;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int cell)
    {
        Kernels.Prefetch.Line(_heads + cell);
        Kernels.Prefetch.Line(Home(cell));
    }

    /// <summary>Adds a term, and queues the slot if it has payloads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int cell, Term term)
    {
        SlotHead* head = Head(cell);
        Term* terms = head->Count < UsualTerms && head->Doublings == 0 ? Home(cell) : MakeRoom(cell);
        terms[head->Count++] = term;
        head->Payloads += (ushort)Bit(term.IsPayload);
        Enqueue(cell, head->Payloads > 0);
    }

    /// <summary>Removes a term that the others span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(int cell, int index)
    {
        SlotHead* head = Head(cell);
        Term* terms = Of(cell);
        Debug.Assert(index < head->Count);
        head->Payloads -= (ushort)Bit(terms[index].IsPayload);
        head->Searched -= (byte)Bit(index < head->Searched);
        for (int count = --head->Count; index < count; index++)
            terms[index] = terms[index + 1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear(int cell)
    {
        Debug.Assert(!Head(cell)->IsQueued);
        Free(Head(cell));
        *Head(cell) = default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enqueue(int cell, bool isDue)
    {
        SlotHead* head = Head(cell);
        _queue[(_first + Waiting) & _queueMask] = cell;
        Waiting += (int)(Bit(isDue) & ~Bit(head->IsQueued));
        head->IsQueued |= isDue;
    }

    /// <summary>The cell that has so many before it in the queue.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Peek(int before) => _queue[(_first + before) & _queueMask];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Dequeue()
    {
        Debug.Assert(Waiting > 0);
        int cell = Peek(0);
        Head(cell)->IsQueued = false;

        // An empty queue starts over, so that a short one stays in one cache line.
        _first = (_first + 1) & _queueMask & -(int)Bit(--Waiting > 0);
        return cell;
    }

    private Term* Home(int cell) => _terms + ((long)cell * UsualTerms);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Term* MakeRoom(int cell)
    {
        SlotHead* head = Head(cell);
        if (head->Count < UsualTerms << head->Doublings)
            return Of(cell);

        int doublings = head->Doublings + 1, block = _free[doublings];
        if (block >= 0)
        {
            _free[doublings] = *(int*)(_spilled.Items + block);
        }
        else
        {
            _spilled.Room(2L * head->Count);
            block = _spilled.Count;
            _spilled.Count = checked(block + (2 * head->Count));
        }

        new Span<Term>(Of(cell), head->Count).CopyTo(_spilled.Span[block..]);
        Free(head);
        (head->Spill, head->Doublings) = (block, (byte)doublings);
        return Of(cell);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Free(SlotHead* head)
    {
        if (head->Doublings == 0)
            return;
        *(int*)(_spilled.Items + head->Spill) = _free[head->Doublings];
        _free[head->Doublings] = head->Spill;
    }
}
