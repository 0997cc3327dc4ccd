namespace Ncsa.Decode.Graph;

/// <summary>A user whom some slot in a window lists. It holds its three newest edges, which is enough for most.</summary>
internal unsafe struct OpenUser
{
    public const int OwnEdges = 3;

    public ulong Id;

    /// <summary>The next user in its bucket.</summary>
    public int Next;

    /// <summary>Twice the slots that list it, plus one if its packet is known.</summary>
    public uint Tally;

    /// <summary>The newest edges first, and then where the chain of older ones starts.</summary>
    public fixed uint Cells[OwnEdges + 1];

    public readonly int Copies => (int)(Tally >> 1);

    public readonly bool IsKnown => (Tally & 1) != 0;
}
