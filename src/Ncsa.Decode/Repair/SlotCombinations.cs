using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Repair;

/// <summary>Finds the combinations of one slot's equations whose signatures cancel.</summary>
internal sealed unsafe class SlotCombinations(Arena arena)
{
    /// <summary>Signatures have a symbol for each equation of a slot, up to this. More may cancel by chance.</summary>
    public const int MaxEquations = 64;

    private readonly Canceller _canceller = new(arena);
    private readonly NativeBuffer<byte> _signature = new(arena), _weights = new(arena);
    private Decoding _decoding = null!;
    private RandomSymbols _random;
    private bool _isBinary;
    private int _weightBytes;

    /// <summary>If the last rank fell short, the weight of each equation in random combinations that cancel.</summary>
    public Rows Weights => new(_weights.Pointer, _weightBytes);

    public void Reset(Decoding decoding, int weightBytes) => (_decoding, _random, _isBinary, _weightBytes) =
        (decoding, new RandomSymbols(decoding.Slots.Field), decoding.Slots.Packing.IsBinary, weightBytes);

    /// <summary>The rank of the first <paramref name="bytes"/> of some signatures.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Rank(Rows signatures, int count, int bytes) =>
        ArePlainlyIndependent(signatures, count) ? count : Eliminate(signatures, count, bytes);

    // Nearly all slots end here.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ArePlainlyIndependent(Rows signatures, int count)
    {
        if (count == 0)
            return true;
        (ulong first, ulong last) = (*(ulong*)signatures[0], *(ulong*)signatures[count - 1]);
        return first != 0 && last != 0 && (count == 1 || (count == 2 && _isBinary && first != last));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int Eliminate(Rows signatures, int count, int bytes)
    {
        byte* signature = _signature.Reserve(bytes);
        _random.Fill(_weights.AsSpan(count * _weightBytes));
        _canceller.Reset(_decoding, bytes, _weightBytes);
        for (int equation = 0; equation < count; equation++)
        {
            NativeMemory.Copy(signatures[equation], signature, (nuint)bytes);
            _canceller.TryAdd(signature, Weights[equation]);
        }

        _canceller.Cancel();
        return _canceller.Rank;
    }
}
