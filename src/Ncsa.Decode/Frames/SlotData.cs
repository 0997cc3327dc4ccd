namespace Ncsa.Decode;

/// <summary>An unchecked view of one slot, valid until its frame changes.</summary>
internal readonly unsafe ref struct SlotData
{
    public required int* Users { get; init; }

    public required int Degree { get; init; }

    public required int Equations { get; init; }

    /// <summary>The row of the frame's payloads that holds the first equation's.</summary>
    public required int FirstRow { get; init; }

    /// <summary>One row for each equation, laid out by <see cref="Packing"/>.</summary>
    public required Rows Coefficients { get; init; }

    public required Rows Payloads { get; init; }

    public required SymbolPacking Packing { get; init; }

    public uint Coefficient(int equation, int position) => Packing.Get(Coefficients[equation], position);
}
