using System.Runtime.Intrinsics.X86;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Products;

/// <summary>
/// A matrix product over GF(2) with an inner dimension of 64: each of many target rows gains its own selection of the same
/// 64 source rows. Work that is done once on the sources makes this far cheaper than adding them one by one.
/// </summary>
internal abstract unsafe class BitProduct
{
    public const int Sources = 64;

    /// <summary>The working space that <see cref="Add"/> needs.</summary>
    public const int ScratchBytes = 256 * 1024;

    public static BitProduct For(Kernel kernel) => kernel.VectorBytes switch
    {
        64 when Avx512BW.IsSupported => For<Bits512>(kernel.UsesGfni),
        32 when Avx2.IsSupported => For<Bits256>(kernel.UsesGfni),
        16 => For<Bits128>(kernel.UsesGfni),
        _ => FourRussians<Bits64>.Instance,
    };

    /// <summary>About how many plain row additions take as long as the product does for so many targets.</summary>
    public abstract long Cost(int count);

    /// <summary>
    /// Adds source j to target i wherever bit j of selection i is set. A source that is never selected may be null.
    /// The length is a multiple of 64, and no target is a source.
    /// </summary>
    public abstract void Add(byte** targets, ulong* selections, int count, byte** sources, nuint length, byte* scratch);

    [Conditional("DEBUG")]
    protected static void AssertAddable(byte** targets, ulong* selections, int count, byte** sources, nuint length)
    {
        Debug.Assert(length % 64 == 0, "Rows are whole vectors at every width.");
        for (int j = 0; j < Sources; j++)
        {
            for (int i = 0; i < count; i++)
            {
                bool isSelected = ((selections[i] >> j) & 1) != 0;
                Debug.Assert(!isSelected || (sources[j] != null && sources[j] != targets[i]), "Selected sources are apart.");
            }
        }
    }

    private static BitProduct For<TVector>(bool gfni)
        where TVector : unmanaged, IBlockVector<TVector> => gfni ? TileProduct<TVector>.Instance : FourRussians<TVector>.Instance;
}
