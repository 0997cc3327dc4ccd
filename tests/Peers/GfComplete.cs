using System.Runtime.InteropServices;

namespace Ncsa.Peers;

/// <summary>A field of gf-complete, GF(2^bits), in that library's default implementation.</summary>
internal sealed unsafe class GfComplete : IDisposable
{
    private readonly Gf* _gf;

    /// <param name="bits">The degree of the field.</param>
    /// <param name="polynomial">With its leading term, or 0 for gf-complete's own default.</param>
    public GfComplete(int bits, long polynomial = 0)
    {
        var initialize =
            (delegate* unmanaged<Gf*, int, int, int, int, long, int, int, Gf*, void*, int>)Library.Export("gf_init_hard");
        _gf = (Gf*)NativeMemory.AllocZeroed((nuint)sizeof(Gf));
        if (initialize(_gf, bits, 0, 0, 0, polynomial, 0, 0, null, null) == 0)
            throw new ArgumentException($"gf-complete refuses GF(2^{bits}) with the polynomial 0x{polynomial:X}.");
    }

    public static PeerLibrary Library { get; } = new("gf-complete", "libgf_complete.so.1");

    public uint Multiply(uint a, uint b) => _gf->Multiply(_gf, a, b);

    public uint Divide(uint a, uint b) => _gf->Divide(_gf, a, b);

    /// <summary>target += factor · source. The two must be equally aligned modulo 16.</summary>
    public void MultiplyAdd(byte* target, byte* source, uint factor, int length) =>
        _gf->MultiplyRegion(_gf, source, target, factor, length, 1);

    public void Dispose()
    {
        _ = ((delegate* unmanaged<Gf*, int, int>)Library.Export("gf_free"))(_gf, 0);
        NativeMemory.Free(_gf);
    }

    /// <summary>The library's gf_t: five function pointers and its scratch memory.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Gf
    {
        public delegate* unmanaged[SuppressGCTransition]<Gf*, uint, uint, uint> Multiply;
        public delegate* unmanaged[SuppressGCTransition]<Gf*, uint, uint, uint> Divide;
        public void* Inverse;
        public delegate* unmanaged[SuppressGCTransition]<Gf*, byte*, byte*, uint, int, int, void> MultiplyRegion;
        public void* ExtractWord;
        public void* Scratch;
    }
}
