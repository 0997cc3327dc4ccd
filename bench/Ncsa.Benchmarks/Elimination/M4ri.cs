using System.Runtime.InteropServices;

namespace Ncsa.Benchmarks.Elimination;

/// <summary>M4RI and M4RIE. The release is named in full because later ones lay out a matrix differently.</summary>
internal static unsafe partial class M4ri
{
    public const string Binary = "libm4ri-0.0.20200125.so", Extension = "libm4rie-0.0.20200125.so";

    [LibraryImport(Binary, EntryPoint = "mzd_init")]
    public static partial BitMatrix* CreateMatrix(int rows, int columns);

    [LibraryImport(Binary, EntryPoint = "mzd_copy")]
    public static partial BitMatrix* Copy(BitMatrix* target, BitMatrix* source);

    [LibraryImport(Binary, EntryPoint = "mzd_free")]
    public static partial void Free(BitMatrix* matrix);

    /// <summary>Four Russians until the matrix fills in, then PLUQ.</summary>
    [LibraryImport(Binary, EntryPoint = "mzd_echelonize")]
    public static partial int Echelonize(BitMatrix* matrix, int full);

    /// <summary>Four Russians throughout. With no table size given, it chooses one.</summary>
    [LibraryImport(Binary, EntryPoint = "mzd_echelonize_m4ri")]
    public static partial int EchelonizeFourRussians(BitMatrix* matrix, int full, int tableBits);

    [LibraryImport(Extension, EntryPoint = "gf2e_init")]
    public static partial void* CreateField(ulong polynomial);

    [LibraryImport(Extension, EntryPoint = "gf2e_free")]
    public static partial void FreeField(void* field);

    [LibraryImport(Extension, EntryPoint = "mzed_init")]
    public static partial SymbolMatrix* CreateMatrix(void* field, int rows, int columns);

    [LibraryImport(Extension, EntryPoint = "mzed_free")]
    public static partial void Free(SymbolMatrix* matrix);

    /// <summary>Chooses by size; PLE on bit slices for a large matrix.</summary>
    [LibraryImport(Extension, EntryPoint = "mzed_echelonize")]
    public static partial int Echelonize(SymbolMatrix* matrix, int full);

    /// <summary>A table of each pivot row's multiples.</summary>
    [LibraryImport(Extension, EntryPoint = "mzed_echelonize_newton_john")]
    public static partial int EchelonizeNewtonJohn(SymbolMatrix* matrix, int full);

    /// <summary>What we read of <c>mzd_t</c>.</summary>
    [StructLayout(LayoutKind.Explicit)]
    public struct BitMatrix
    {
        [FieldOffset(56)]
        public ulong** Rows;
    }

    /// <summary>What we read of <c>mzed_t</c>. Over GF(256), each byte of a row is a symbol.</summary>
    [StructLayout(LayoutKind.Explicit)]
    public struct SymbolMatrix
    {
        [FieldOffset(0)]
        public BitMatrix* Bits;
    }
}
