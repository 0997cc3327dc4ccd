using Ncsa.Decode.Tests.Dense;

namespace Ncsa.Decode.Tests.Repair;

/// <summary>
/// Repair by its definition. Each equation is a row of its coefficients, its payload's symbols and a unit vector that names it.
/// Reduced, the rows that are zero in the first block are the checks, and those zero in the second too are the ones that pass.
/// </summary>
internal sealed class PlainRepair
{
    private readonly SentFrame _sent;
    private readonly DecoderKind _kind;
    private readonly SlotEquation[] _all;

    public PlainRepair(SentFrame sent, DecoderKind kind)
    {
        (_sent, _kind, _all) = (sent, kind, sent.Equations());
        (SlotEquation[] covered, SlotEquation[] cleared, int errors, int passing) = Examine(_all, Decode(_all));
        double symbolBits = Math.Log2(sent.Field.Order), packetBits = Symbols(new byte[sent.PacketBytes]).Length * symbolBits;
        double bitsLeft = packetBits - (errors * symbolBits);
        bool isSwamped = errors > 1 && bitsLeft < Math.Min(16, packetBits / 2) && passing * symbolBits < 32;
        Suspects = isSwamped ? [] : [.. covered.Except(cleared)];

        SlotEquation[] kept = [.. _all.Except(Suspects)];
        Recovered = Decode(kept);
        (covered, _, int errorsLeft, _) = Examine(kept, Recovered);
        Agrees = errorsLeft == 0;
        Confirmed = Agrees && bitsLeft >= 16 ? Determined(covered, Recovered) : [];
    }

    public SlotEquation[] Suspects { get; }

    public bool Agrees { get; }

    /// <summary>Before any are withheld.</summary>
    public int[] Recovered { get; }

    public int[] Confirmed { get; }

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

    private (SlotEquation[] Covered, SlotEquation[] Cleared, int Errors, int Passing) Examine(
        SlotEquation[] equations, int[] recovered)
    {
        uint[][] rows = Coefficients(equations, recovered, out int unknowns);
        int names = unknowns + Symbols(new byte[_sent.PacketBytes]).Length;
        var system = new PlainSystem(_sent.Field, names + equations.Length);
        foreach ((int i, SlotEquation at) in equations.Index())
            system.Rows.Add(([.. rows[i], .. Symbols(_sent.Payload(at)), .. equations.Select(e => e == at ? 1u : 0)], []));
        List<int> pivots = system.Reduce();

        SlotEquation[] NamedFrom(int column) =>
        [
            .. equations.Where((_, i) => pivots.Index().Any(
                pivot => pivot.Item >= column && system.Rows[pivot.Index].Coefficients[names + i] != 0)),
        ];
        int passing = pivots.Count(pivot => pivot >= names);
        return (NamedFrom(unknowns), NamedFrom(names), pivots.Count(pivot => pivot >= unknowns) - passing, passing);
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
}
