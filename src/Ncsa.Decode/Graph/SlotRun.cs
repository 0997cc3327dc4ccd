namespace Ncsa.Decode.Graph;

/// <summary>Slots whose records follow each other in a table, and whose users do too.</summary>
internal struct SlotRun
{
    public int First;
    public int End;
    public int FirstEdge;
    public Extent Extent;
}
