using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;

namespace Ncsa.Decode.Retries;

/// <summary>Solves users from the equations that retries bring, beside the stages, which never see them.</summary>
/// <remarks>
/// Its owner goes round: it has the stages run to their end, passes the edges of the new users to <see cref="Learn"/>, and hands
/// the stages any user from <see cref="TrySolve"/>. Only when neither has more may it <see cref="Add"/> the next equation.
/// </remarks>
internal sealed unsafe class Retrier(Arena arena, SlotStore store, SlotWatch watch)
{
    private const int Nobody = -1;

    private readonly BlockPool _blocks = new(arena);
    private readonly NativeBuffer<byte> _retried = new(arena), _received = new(arena);

    // Slots whose batches have changed, and a user that one equation solved alone.
    private readonly NativeList<int> _changed = new(arena);
    private int _solved;

    /// <summary>Whether any slot has retried equations that wait for a user.</summary>
    public bool HasBatches => _blocks.Count > 0;

    /// <summary>False only if <see cref="TrySolve"/> has nobody.</summary>
    public bool IsBusy => _changed.Count > 0 || _solved != Nobody;

    /// <summary>The slots whose equations have contradicted each other, for whoever sets a list here and empties it.</summary>
    public NativeList<int>? Contradicting { get; init; }

    private SlotTable Slots => store.Slots;

    /// <summary>Drops all batches. The watch must be opened afresh.</summary>
    public void Reset()
    {
        (_changed.Count, _solved) = (0, Nobody);
        Contradicting?.Count = 0;
        _blocks.Reset();
    }

    /// <summary>Finds the slot of a retry, and counts its equations.</summary>
    /// <param name="number">The slot's number.</param>
    /// <param name="oldest">The oldest number that is still held. Of earlier slots not even the users are known.</param>
    /// <param name="coefficients">The equations one after another.</param>
    /// <param name="payloads">Their payloads.</param>
    /// <exception cref="InvalidSlotException">The retry is malformed.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Slot, int Equations) Validate(
        long number, long oldest, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        var validator = new SlotValidator(store, number);
        validator.ValidateHasCome();
        if (number < oldest)
        {
            validator.CountEquations(degree: 0, coefficients: 0, payloads.Length);
            return (SlotWatch.None, 0);
        }

        int slot = watch.Find(number), degree = watch.DegreeOf(slot);
        int equations = validator.CountEquations(degree, coefficients.Length, payloads.Length);
        validator.ValidateLimit(equations, Limits.MaxSlotEquations, "equations", "a retry");
        validator.ValidateCoefficients(coefficients, degree);
        fixed (byte* first = payloads)
        {
            if (!payloads.IsEmpty)
                validator.ValidatePayloads(new Rows(first, store.PacketBytes), equations);
        }

        return (slot, degree == 0 ? 0 : equations);
    }

    /// <summary>Joins one valid equation to a slot's batch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int slot, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payload, in ReplayRows rows)
    {
        SlotData data = Slots.SlotAt(slot);
        var loose = new JoinedBatch(Slots, data.Degree, rows, block: null);
        byte* row = _retried.Reserve(loose.Rows.Stride);
        loose.Begin(row, payload);
        data.Packing.Pack(coefficients, row);
        SubstituteKnown(slot, loose, row, rows);

        // All that such an equation can tell the slot's others is that user, so it needs no batch.
        if (loose.OnlyUser(row) is not JoinedBatch.None and int position)
        {
            loose.Solve(row, position, rows.Packets[_solved = data.Users[position]]);
        }
        else if (loose.NextUser(row) == JoinedBatch.None)
        {
            Note(slot, agrees: Contradicting is null || !loose.Contradicts(row));
        }
        else
        {
            if (watch.BatchOf(slot) == BlockPool.None)
                Load(slot, loose, rows);
            Note(slot, WithRoom(slot, loose, rows).Add(row));
            _changed.Add(slot);
        }
    }

    /// <summary>The usual retry, one unknown user's packet as it is, needs no <see cref="Add"/>. False for any other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAddPacket(int slot, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payload, Rows packets, out int user)
    {
        (ulong sum, int position) = (0, 0);
        for (int i = 0; i < coefficients.Length; i++)
            (sum, position) = (sum + coefficients[i], position + (i * (int)coefficients[i]));
        if (sum != 1 || watch.IsKnown(slot, position))
        {
            user = Nobody;
            return false;
        }

        user = Slots.Users[Slots.Segments[slot].FirstEdge + position];
        if (!payload.IsEmpty)
            payload.CopyTo(new Span<byte>(packets[user], payload.Length));
        return true;
    }

    /// <summary>Takes in that the users at some edges are known. Their packets must be in their rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(ReadOnlySpan<uint> edges, in ReplayRows rows)
    {
        for (int i = 0; HasBatches && i < edges.Length; i++)
        {
            int segment = Edge.SegmentOf(edges[i]), slot = Slots.StartOf(segment);
            if (watch.BatchOf(slot) == BlockPool.None)
                continue;
            int position = ((segment - slot) * Segment.MaxWidth) + Edge.PositionOf(edges[i]);
            Note(slot, BatchOf(slot, rows).Learn(position, rows.Packets[Slots.SlotAt(slot).Users[position]]));
            _changed.Add(slot);
        }
    }

    /// <summary>Writes the packet of one more user, and forgets the row that gave it, right or wrong.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(in ReplayRows rows, out int user)
    {
        (user, _solved) = (_solved, Nobody);
        while (user == Nobody && _changed.Count > 0)
        {
            int slot = _changed.Span[^1];
            if (watch.BatchOf(slot) != BlockPool.None)
                user = TakeSolved(slot, rows);
            _changed.Count -= user == Nobody ? 1 : 0;
        }

        return user != Nobody;
    }

    /// <summary>Drops the batches of the slots in a range of segments.</summary>
    public void Drop(int first, int end)
    {
        for (int segment = first; HasBatches && segment < end; segment++)
        {
            if (watch.BatchOf(segment) != BlockPool.None)
                _blocks.Return(watch.BatchOf(segment));
            watch.BatchOf(segment) = BlockPool.None;
        }
    }

    /// <summary>Adds each batch of a frame to it as a further slot, for a decoder that looks at all equations together.</summary>
    public void AppendBatches(in ReplayRows rows)
    {
        for (int slot = 0, end = Slots.SegmentCount; HasBatches && slot < end; slot++)
        {
            if (watch.BatchOf(slot) == BlockPool.None)
                continue;
            JoinedBatch batch = BatchOf(slot, rows);
            int degree = Slots.Segments[slot].Degree, firstEdge = Slots.Segments[slot].FirstEdge;
            Span<int> users = store.AddCopy(degree, batch.Count, batch.Rows, batch.Payloads);
            new ReadOnlySpan<int>(Slots.Users + firstEdge, degree).CopyTo(users);
        }
    }

    private JoinedBatch BatchOf(int slot, in ReplayRows rows) =>
        new(Slots, Slots.Segments[slot].Degree, rows, _blocks[watch.BatchOf(slot)]);

    private int TakeSolved(int slot, in ReplayRows rows)
    {
        JoinedBatch batch = BatchOf(slot, rows);
        int row = batch.FindSolved(), user = Nobody;
        if (row != JoinedBatch.None)
        {
            int position = batch.NextUser(batch.Rows[row]);
            batch.Solve(batch.Rows[row], position, rows.Packets[user = Slots.SlotAt(slot).Users[position]]);
            batch.Remove(row);
        }

        if (batch.Count == 0)
            Drop(slot, slot + 1);
        return user;
    }

    /// <summary>Starts a slot's batch with the equations that it came with.</summary>
    private void Load(int slot, in JoinedBatch loose, in ReplayRows rows)
    {
        SlotData data = Slots.SlotAt(slot);
        byte* row = _received.Reserve(loose.Rows.Stride);
        for (int equation = 0; equation < data.Equations; equation++)
        {
            loose.Begin(row, store.Payloads.Row(data.FirstRow + equation));
            NativeMemory.Copy(data.Coefficients[equation], row, (nuint)data.Packing.Bytes(data.Degree));
            SubstituteKnown(slot, loose, row, rows);
            JoinedBatch batch = WithRoom(slot, loose, rows);
            batch.Add(row);

            // The stages have run to their end, so a user that these equations solve has failed its check.
            for (int wrong; (wrong = batch.FindSolved()) != JoinedBatch.None;)
                batch.Remove(wrong);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SubstituteKnown(int slot, in JoinedBatch loose, byte* row, in ReplayRows rows)
    {
        int* users = Slots.Users + Slots.Segments[slot].FirstEdge;
        for (int position = 0; (position = loose.NextUser(row, position)) != JoinedBatch.None; position++)
        {
            if (watch.IsKnown(slot, position))
                loose.Substitute(row, position, rows.Packets[users[position]]);
        }
    }

    /// <summary>A slot's batch, with room for one more row.</summary>
    private JoinedBatch WithRoom(int slot, in JoinedBatch loose, in ReplayRows rows)
    {
        int old = watch.BatchOf(slot), count = old == BlockPool.None ? 0 : BatchOf(slot, rows).Count;
        if (old == BlockPool.None || _blocks.BytesOf(old) < loose.BytesFor(count + 1))
        {
            int block = _blocks.Take(loose.BytesFor(count + 2));
            *(long*)_blocks[block] = 0;
            if (old != BlockPool.None)
                NativeMemory.Copy(_blocks[old], _blocks[block], (nuint)loose.BytesFor(count));
            Drop(slot, slot + 1);
            watch.BatchOf(slot) = block;
        }

        return BatchOf(slot, rows);
    }

    private void Note(int slot, bool agrees)
    {
        if (!agrees)
            Contradicting?.Add(slot);
    }
}
