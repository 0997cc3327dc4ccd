using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>
/// A short cut for the public multiply-add on packet-sized rows of GF(4) to GF(256) with AVX-512 and GFNI. There, calling the
/// engine costs as much as the arithmetic.
/// </summary>
internal readonly struct InlineMultiplyAdd
{
    private const uint Size = 64, LongestRow = 16 * Size;

    // By factor. It is empty for other engines, so one bounds check tests both the engine and the factor.
    private readonly ulong[] _matrices;

    public InlineMultiplyAdd(RowEngine engine, GaloisField field)
    {
        _matrices = [];
        if (Avx512BW.IsSupported && engine is VectorEngine<Bits512, Affine8<Bits512>> affine)
            _matrices = affine.Table.CopyOfStart<ulong>((int)field.Order);
    }

    /// <summary>Computes target += factor · source if the short cut applies. The rows must have been checked.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool TryRun(ref byte target, ref byte source, uint factor, nuint length)
    {
        ulong[] matrices = _matrices;
        nuint lastStart = length - Size;
        if (!Avx512BW.IsSupported || factor >= (uint)matrices.Length || lastStart > LongestRow - Size)
            return false;

        Vector512<byte> matrix = Vector512.Create(matrices[factor]).AsByte();
        if (lastStart == 0)
        {
            At(ref target, ref source, 0, matrix).StoreUnsafe(ref target);
            return true;
        }

        nuint start = 0;
        for (; start + (2 * Size) < lastStart; start += 2 * Size)
        {
            Vector512<byte> first = At(ref target, ref source, start, matrix);
            Vector512<byte> second = At(ref target, ref source, start + Size, matrix);
            first.StoreUnsafe(ref target, start);
            second.StoreUnsafe(ref target, start + Size);
        }

        // The last vector may overlap the one before it, so it is worked out before that is stored.
        Vector512<byte> last = At(ref target, ref source, lastStart, matrix);
        for (; start < lastStart; start += Size)
            At(ref target, ref source, start, matrix).StoreUnsafe(ref target, start);
        last.StoreUnsafe(ref target, lastStart);
        return true;
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector512<byte> At(ref byte target, ref byte source, nuint start, Vector512<byte> matrix) =>
        Gfni.V512.GaloisFieldAffineTransform(Vector512.LoadUnsafe(ref source, start), matrix, 0)
        ^ Vector512.LoadUnsafe(ref target, start);
}
