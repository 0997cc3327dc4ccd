using Ncsa.Decode.Tests.Dense;

namespace Ncsa.Decode.Tests.Repair;

/// <summary>
/// Repair by its definition. Each equation is a row of its coefficients, its payload's symbols and a unit vector that names it.
/// Reduced, the rows that are zero in the first block are the parities, and those zero in the second too pass.
/// An equation's column in the last block is then its exact signature.
/// </summary>
internal sealed class PlainRepair
{
    private readonly SentFrame _sent;
    private readonly DecoderKind _kind;
    private readonly SlotEquation[] _all;

    public PlainRepair(SentFrame sent, DecoderKind kind)
    {
        (_sent, _kind, _all) = (sent, kind, sent.Equations());
        SlotEquation[] kept = _all;
        Findings findings = Examine(kept, Recovered = Decode(kept));
        bool confirms = BitsLeft(findings) >= 16;
        for (int round = 0; round < 3 && findings.Errors > 0 && FindSuspects(kept, findings) is [_, ..] suspects; round++)
        {
            confirms &= BitsLeft(findings) >= 16;
            kept = [.. kept.Except(suspects)];
            findings = Examine(kept, Recovered = Decode(kept));
        }

        (Suspects, Agrees) = ([.. _all.Except(kept)], findings.Errors == 0);
        Confirmed = Agrees && confirms ? VouchedFor(kept) : [];
    }

    public SlotEquation[] Suspects { get; }

    public bool Agrees { get; }

    /// <summary>Before any are withheld.</summary>
    public int[] Recovered { get; }

    public int[] Confirmed { get; }

    private double SymbolBits => Math.Log2(_sent.Field.Order);

    private double PacketBits => Symbols(new byte[_sent.PacketBytes]).Length * SymbolBits;

    private double BitsLeft(Findings findings) => PacketBits - (findings.Errors * SymbolBits);

    private SlotEquation[] FindSuspects(SlotEquation[] kept, Findings findings)
    {
        double passingBits = findings.PassingCount * SymbolBits;
        bool fillPacket = findings.Errors > 1 && BitsLeft(findings) < Math.Min(16, PacketBits / 2);
        if (fillPacket && passingBits < 32)
            return [];

        // Some combination of these is in no passing parity, and yet in a parity.
        bool Explain(params IEnumerable<uint[]> all) =>
            Rank(all) > Rank(all.Select(column => column[findings.Errors..]));
        SlotEquation[] singles = [.. kept.Where(at => Explain(findings.All[at]))];
        SlotEquation[] cleared = [.. kept.Where(at => Rank([findings.Passing(at)]) > 0)];
        SlotEquation[] ofSlots =
        [
            .. from slot in cleared.GroupBy(at => at.Slot)
               where Explain(slot.Select(at => findings.All[at]))
               from at in slot
               where Rank(slot.Except([at]).Select(findings.Passing)) == Rank(slot.Select(findings.Passing))
               select at,
        ];
        ofSlots = [.. ofSlots, .. kept.Except(cleared).Where(at => singles.Concat(ofSlots).Any(other => other.Slot == at.Slot))];
        if (singles.Length > 0)
            return findings.SpansPacket ? [.. singles, .. ofSlots] : singles;
        if (ofSlots.Length > 0 || fillPacket || passingBits < 16 + (2 * Math.Log2(_all.Length)))
            return ofSlots;

        List<(SlotEquation[] Equations, uint[] All)> halves = [.. cleared.Select(at => (new[] { at }, findings.All[at]))];
        halves.AddRange(
            from slot in cleared.GroupBy(at => at.Slot, (_, equations) => equations.ToArray())
            where _sent.Field.Order == 2 && slot.Length == 2 && _all.Count(at => at.Slot == slot[0].Slot) == 2
            let sum = findings.All[slot[0]].Zip(findings.All[slot[1]], (a, b) => a ^ b).ToArray()
            where sum.Any(symbol => symbol != 0)
            select (slot, sum));
        return [.. halves.Where(one => halves.Any(other => Explain(one.All, other.All))).SelectMany(one => one.Equations)];
    }

    /// <summary>The users that are still determined without any one slot.</summary>
    private int[] VouchedFor(SlotEquation[] kept) => kept
        .GroupBy(at => at.Slot)
        .Aggregate(Recovered, (users, slot) => [.. users.Intersect(Determined([.. kept.Except(slot)], Recovered))]);

    private int Rank(IEnumerable<uint[]> rows)
    {
        var system = new PlainSystem(_sent.Field, rows.FirstOrDefault()?.Length ?? 0);
        system.Rows.AddRange(rows.Select(row => (row.ToArray(), Array.Empty<byte>())));
        return system.Reduce().Count;
    }

    private int[] Decode(SlotEquation[] equations)
    {
        using var frame = new Frame(_sent.Field, packetBytes: 0, _sent.Packets.Length);
        foreach (IGrouping<int, SlotEquation> slot in equations.GroupBy(at => at.Slot))
            frame.AddSlot(_sent.Slots[slot.Key].Users, [.. slot.SelectMany(at => _sent.Coefficients(at).ToArray())], []);
        DecoderKind plain = _kind switch
        {
            DecoderKind.Batched => DecoderKind.Reference,
            DecoderKind.Inactivation => DecoderKind.Gaussian,
            _ => _kind,
        };
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = plain });
        return decoder.Decode(frame).Recovered();
    }

    private Findings Examine(SlotEquation[] equations, int[] recovered)
    {
        uint[][] rows = Coefficients(equations, recovered, out int unknowns);
        int names = unknowns + Symbols(new byte[_sent.PacketBytes]).Length;
        var system = new PlainSystem(_sent.Field, names + equations.Length);
        foreach ((int i, SlotEquation at) in equations.Index())
            system.Rows.Add(([.. rows[i], .. Symbols(_sent.Payload(at)), .. equations.Select(e => e == at ? 1u : 0)], []));
        List<int> pivots = system.Reduce();

        uint[][] reduced = [.. system.Rows.Select(row => row.Coefficients)];
        uint[][] parities = reduced[pivots.Count(pivot => pivot < unknowns)..];
        int passing = pivots.Count(pivot => pivot >= names);
        return new Findings(
            equations.Index().ToDictionary(at => at.Item, at => parities.Select(row => row[names + at.Index]).ToArray()),
            Errors: parities.Length - passing,
            passing,
            SpansPacket: recovered.Any(user => !reduced[pivots.IndexOf(user)].AsSpan(unknowns..names).ContainsAnyExcept(0u)));
    }

    private int[] Determined(SlotEquation[] equations, int[] recovered)
    {
        uint[][] rows = Coefficients(equations, recovered, out int unknowns);
        var system = new PlainSystem(_sent.Field, unknowns);
        system.Rows.AddRange(rows.Select(row => (row, Array.Empty<byte>())));
        bool IsAlone(int user, int row) => system.Rows[row].Coefficients.Count(entry => entry != 0) == 1;
        return [.. system.Reduce().Where(IsAlone).Intersect(recovered)];
    }

    // Belief propagation does not compare slots through a user that it lost, so such a user has a column for each of its slots.
    private uint[][] Coefficients(SlotEquation[] equations, int[] recovered, out int unknowns)
    {
        Dictionary<(int Slot, int User), int> columns = [];
        int users = _sent.Packets.Length;
        int ColumnOf(int slot, int user)
        {
            if (_kind == DecoderKind.Inactivation || recovered.Contains(user))
                return user;
            columns.TryAdd((slot, user), users + columns.Count);
            return columns[(slot, user)];
        }

        int[][] places =
            [.. equations.Select(at => _sent.Slots[at.Slot].Users.Select(user => ColumnOf(at.Slot, user)).ToArray())];
        unknowns = users + columns.Count;
        uint[][] rows = new uint[equations.Length][];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = new uint[unknowns];
            foreach ((int position, int column) in places[i].Index())
                rows[i][column] = _sent.Coefficients(equations[i])[position];
        }

        return rows;
    }

    private uint[] Symbols(ReadOnlySpan<byte> payload)
    {
        int bits = _sent.Field.Order is 2 or 4 or 16 or > 256 ? (int)Math.Log2(_sent.Field.Order) : 8;
        uint[] symbols = new uint[payload.Length * 8 / bits];
        for (int bit = 0; bit < payload.Length * 8; bit++)
            symbols[bit / bits] |= (uint)((payload[bit / 8] >> (bit % 8)) & 1) << (bit % bits);
        return symbols;
    }

    /// <summary>Each equation's share in each parity, failing ones first, and whether a packet is a sum of errors.</summary>
    private sealed record Findings(Dictionary<SlotEquation, uint[]> All, int Errors, int PassingCount, bool SpansPacket)
    {
        public uint[] Passing(SlotEquation at) => All[at][Errors..];
    }
}
