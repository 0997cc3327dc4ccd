namespace Ncsa.Kernels.Lanes;

/// <summary>
/// A vector of 32-bit lanes, for work on users, edges and slot states. Loops take it as a type argument, and so run at each
/// processor's own width. A mask has all bits set in a chosen lane, and none in the others.
/// </summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    /// <summary>The number of lanes: 1, 4, 8 or 16.</summary>
    static abstract int Count { get; }

    /// <summary>0, 1, 2 and so on.</summary>
    static abstract TSelf Indices { get; }

    /// <summary>1, 2, 4 and so on.</summary>
    static abstract TSelf Powers { get; }

    /// <summary>The top bit of each lane.</summary>
    uint TopBits { get; }

    /// <summary>The lowest bit of each byte.</summary>
    ulong LowBitsOfBytes { get; }

    static abstract TSelf operator &(TSelf left, TSelf right);

    static abstract TSelf operator |(TSelf left, TSelf right);

    static abstract TSelf operator ^(TSelf left, TSelf right);

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator <<(TSelf lanes, int shift);

    static abstract TSelf operator >>>(TSelf lanes, int shift);

    static abstract TSelf Repeat(uint value);

    static abstract TSelf Load(uint* values);

    /// <summary>
    /// Loads from <paramref name="first"/> on, and reads nothing at or past <paramref name="count"/>, which is at least 1.
    /// Lanes beyond it hold zero or the last value.
    /// </summary>
    static abstract TSelf LoadUpTo(uint* values, int first, int count);

    /// <summary>The even lanes of two vectors, which are the low halves if they hold 64-bit values.</summary>
    static abstract TSelf Evens(TSelf first, TSelf second);

    /// <summary>The odd lanes of two vectors.</summary>
    static abstract TSelf Odds(TSelf first, TSelf second);

    /// <summary>The bits of <paramref name="left"/> that <paramref name="right"/> lacks.</summary>
    static abstract TSelf AndNot(TSelf left, TSelf right);

    static abstract TSelf Equal(TSelf left, TSelf right);

    /// <summary>Compares the lanes as signed numbers.</summary>
    static abstract TSelf Less(TSelf left, TSelf right);

    /// <summary>Takes 1 from each 16-bit half, with no borrow between them.</summary>
    static abstract TSelf DecrementHalves(TSelf lanes);

    /// <summary>Writes the lanes of a mask side by side, and returns how many they are. A whole vector is overwritten.</summary>
    static abstract nint Compress(TSelf values, TSelf keep, uint* destination);

    /// <summary>A mask that is empty only if all lanes differ.</summary>
    static abstract TSelf Repeats(TSelf lanes);

    /// <summary>A mask of the lanes of <paramref name="left"/> that equal any lane of <paramref name="right"/>.</summary>
    static abstract TSelf Among(TSelf left, TSelf right);

    void Store(uint* destination);
}
