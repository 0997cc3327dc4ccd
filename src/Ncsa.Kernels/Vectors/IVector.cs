namespace Ncsa.Kernels.Vectors;

/// <summary>One register of row data. The loops are written once against this, and compiled afresh for each width.</summary>
internal unsafe interface IVector<TSelf>
    where TSelf : unmanaged, IVector<TSelf>
{
    /// <summary>The width in bytes.</summary>
    static abstract nuint Size { get; }

    static abstract TSelf operator ^(TSelf left, TSelf right);

    static abstract TSelf operator &(TSelf left, TSelf right);

    /// <summary>Shifts each 64-bit lane.</summary>
    static abstract TSelf operator <<(TSelf value, int bits);

    /// <summary>Shifts each 64-bit lane.</summary>
    static abstract TSelf operator >>>(TSelf value, int bits);

    /// <summary>Fills every 64-bit lane.</summary>
    static abstract TSelf Repeat(ulong lane);

    static abstract TSelf Load(byte* source);

    /// <summary>value ^ Load(source + start). Written as one operation, it compiles to one instruction.</summary>
    static abstract TSelf XorLoad(TSelf value, ref byte source, nuint start);

    /// <summary>
    /// Loads fewer bytes than <see cref="Size"/> and touches no others. Symbols stay whole but may be moved or repeated, which
    /// no row operation can notice; <see cref="StorePart"/> puts them back.
    /// </summary>
    static abstract TSelf LoadPart(byte* source, nuint length);

    /// <summary>The low half of each 64-bit lane's carry-less product with a factor that fills all lanes.</summary>
    static abstract TSelf MultiplyCarryless(TSelf value, TSelf factor);

    /// <summary>Adds bytes that are below the modulus.</summary>
    static abstract TSelf AddModulo(TSelf left, TSelf right, TSelf modulus);

    void Store(byte* target);

    /// <summary>Stores past the cache, where the processor can. The target is aligned to <see cref="Size"/>.</summary>
    void StoreNonTemporal(byte* target);

    void StorePart(byte* target, nuint length);
}

/// <summary>A SIMD register, made of one or more 16-byte blocks.</summary>
internal unsafe interface IBlockVector<TSelf> : IVector<TSelf>
    where TSelf : unmanaged, IBlockVector<TSelf>
{
    /// <summary>Fills every block with the 16 bytes at <paramref name="block"/>.</summary>
    static abstract TSelf RepeatBlock(byte* block);

    /// <summary>Fills every block with two constant lanes.</summary>
    static abstract TSelf RepeatBlock(ulong low, ulong high);

    /// <summary>Replaces each index, which is below 16, with that byte of the same block of <paramref name="table"/>.</summary>
    static abstract TSelf Lookup(TSelf table, TSelf indexes);

    /// <summary>GFNI: multiplies each byte by the 8 × 8 bit matrix in the same 64-bit lane of the matrices.</summary>
    static abstract TSelf Transform(TSelf value, TSelf matrices);
}

/// <summary>A SIMD register, made of one or more pairs of blocks.</summary>
internal unsafe interface IPairVector<TSelf> : IBlockVector<TSelf>
    where TSelf : unmanaged, IPairVector<TSelf>
{
    /// <summary>Fills every pair with the 32 bytes at <paramref name="pair"/>.</summary>
    static abstract TSelf RepeatPair(byte* pair);

    /// <summary>In each pair, turns the 32-bit words 0 1 2 3 4 5 6 7 into 0 4 1 5 2 6 3 7.</summary>
    static abstract TSelf InterleaveWords(TSelf value);

    /// <summary>Undoes <see cref="InterleaveWords"/>.</summary>
    static abstract TSelf DeinterleaveWords(TSelf value);

    /// <summary>In each pair, moves 64-bit lane i XOR flip to lane i. The flip is a constant from 1 to 3.</summary>
    static abstract TSelf SwapLanes(TSelf value, int flip);
}
