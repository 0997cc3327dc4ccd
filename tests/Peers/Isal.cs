namespace Ncsa.Peers;

/// <summary>Intel's ISA-L: GF(256) under the polynomial 0x11D, and XOR.</summary>
/// <remarks>Calls skip the runtime's GC transition, so they cost what they would cost from C.</remarks>
internal sealed unsafe class Isal(PeerLibrary library)
{
    /// <summary>The bytes of table for each factor.</summary>
    public const int TableBytes = 32;

    /// <summary>(sources, targets, factors, tables).</summary>
    public readonly delegate* unmanaged[SuppressGCTransition]<int, int, byte*, byte*, void> InitTables =
        (delegate* unmanaged[SuppressGCTransition]<int, int, byte*, byte*, void>)library.Export("ec_init_tables");

    /// <summary>(length of at least 64, factors in the tables, which factor, tables, source, target).</summary>
    public readonly delegate* unmanaged[SuppressGCTransition]<int, int, int, byte*, byte*, byte*, void> MultiplyAdd =
        (delegate* unmanaged[SuppressGCTransition]<int, int, int, byte*, byte*, byte*, void>)library.Export("gf_vect_mad");

    /// <summary>(length, sources, targets, tables, source pointers, target pointers).</summary>
    public readonly delegate* unmanaged[SuppressGCTransition]<int, int, int, byte*, byte**, byte**, void> Combine =
        (delegate* unmanaged[SuppressGCTransition]<int, int, int, byte*, byte**, byte**, void>)library.Export("ec_encode_data");

    /// <summary>(rows, length, row pointers): the last row becomes the XOR of the others. All are aligned to 32 bytes.</summary>
    public readonly delegate* unmanaged[SuppressGCTransition]<int, int, byte**, int> Xor =
        (delegate* unmanaged[SuppressGCTransition]<int, int, byte**, int>)library.Export("xor_gen");

    /// <summary>The system's library.</summary>
    public static PeerLibrary Installed { get; } = new("ISA-L", "libisal.so.2");

    /// <summary>The library named by NCSA_ISAL. Debian 12's is version 2.30, which has no GFNI code.</summary>
    public static PeerLibrary Newer { get; } =
        new("A newer ISA-L (NCSA_ISAL)", Environment.GetEnvironmentVariable("NCSA_ISAL") is { Length: > 0 } path ? path : null);
}
