namespace Ncsa.Decode.Graph;

/// <summary>A user whom some slot in a window lists. It holds its three newest edges, which is enough for most.</summary>
internal unsafe struct OpenUser
{
    public const int OwnEdges = 3;

    /// <summary>In the tally: its packet is known.</summary>
    public const uint Known = 1;

    /// <summary>In the tally: its packet was delivered and later forgotten, so it is neither delivered again nor lost.</summary>
    public const uint Reported = 2;

    /// <summary>In the tally: a slot that listed it has been retired.</summary>
    public const uint Aged = 4;

    /// <summary>In the tally: one slot that lists it.</summary>
    public const uint Copy = 8;

    public ulong Id;

    /// <summary>The next user in its bucket.</summary>
    public int Next;

    /// <summary>Its copies and its flags.</summary>
    public uint Tally;

    /// <summary>The newest edges first, and then where the chain of older ones starts.</summary>
    public fixed uint Cells[OwnEdges + 1];

    public readonly int Copies => (int)(Tally / Copy);

    public readonly bool IsKnown => (Tally & Known) != 0;
}
