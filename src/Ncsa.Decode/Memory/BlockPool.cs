using System.Diagnostics;
using System.Numerics;

namespace Ncsa.Decode.Memory;

/// <summary>Blocks of any size that come back in any order. They go by handles, since taking one may move them all.</summary>
/// <remarks>Sizes are powers of two, and each has its own chain of free blocks.</remarks>
internal sealed unsafe class BlockPool(Arena arena)
{
    public const int None = 0;

    private const int UnitShift = 6;

    private readonly NativeBuffer<byte> _units = new(arena);
    private readonly int[] _free = new int[32];
    private int _end;

    /// <summary>The blocks that are out.</summary>
    public int Count { get; private set; }

    public byte* this[int block] => (byte*)(HeaderOf(block) + 1);

    public void Reset()
    {
        (_end, Count) = (None + 1, 0);
        Array.Clear(_free);
    }

    public long BytesOf(int block) => (1L << (HeaderOf(block)->Size + UnitShift)) - sizeof(Header);

    public int Take(long bytes)
    {
        int size = BitOperations.Log2(BitOperations.RoundUpToPowerOf2((ulong)((bytes + sizeof(Header) - 1) >> UnitShift) + 1));
        int block = _free[size];
        if (block == None)
        {
            _units.Reserve((_end + (1L << size)) << UnitShift);
            (block, _end) = (_end, checked((int)(_end + (1L << size))));
            *HeaderOf(block) = new Header(size, None);
        }

        _free[size] = HeaderOf(block)->NextFree;
        Count++;
        return block;
    }

    public void Return(int block)
    {
        Header* header = HeaderOf(block);
        (header->NextFree, _free[header->Size]) = (_free[header->Size], block);
        Count--;
    }

    private Header* HeaderOf(int block)
    {
        Debug.Assert(block > None && block < _end);
        return (Header*)(_units.Pointer + ((long)block << UnitShift));
    }

    private record struct Header(int Size, int NextFree);
}
