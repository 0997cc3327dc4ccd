using Ncsa.Decode.Graph;

namespace Ncsa.Decode.Inactivation;

/// <summary>What inactivation may spend on dense systems.</summary>
/// <param name="MaxColumns">The most inactivated users in one part of a frame.</param>
/// <param name="MaxBytes">The most memory for all parts.</param>
internal readonly record struct Budget(int MaxColumns, long MaxBytes)
{
    // A row and a factor in the recorded steps, and two nodes and a factor in the symbolic program.
    private const int TermBytes = 5 * sizeof(int);

    // Narrow slots need at most this: two steps and two parities. More comes only from wide slots, and counts as dense memory.
    private const int FreeTermsPerEdge = 4;

    // Leaves room for the terms that are added before the next test.
    private const int MostTerms = int.MaxValue - (1 << 20);

    /// <summary>The most terms that the steps and parities after a stall may be written out as.</summary>
    public long MaxTerms(SlotTable slots) =>
        Math.Min(((long)FreeTermsPerEdge * slots.EdgeCount) + (MaxBytes / TermBytes), MostTerms);

    /// <summary>
    /// Whether so many inactivated packets may be written. As many as there are equations take no more than the payloads do.
    /// </summary>
    public bool AdmitsPackets(int count, Frame frame) => (long)(count - frame.EquationCount) * frame.PacketBytes <= MaxBytes;
}
