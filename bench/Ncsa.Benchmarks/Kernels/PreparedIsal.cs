using Ncsa.Peers;

namespace Ncsa.Benchmarks.Kernels;

/// <summary>An ISA-L with its tables built in advance, as its users have them.</summary>
internal sealed unsafe class PreparedIsal : IDisposable
{
    private readonly Rows _tables;

    private PreparedIsal(PeerLibrary library, byte[] factors)
    {
        Calls = new Isal(library);
        _tables = new Rows(factors.Length, Isal.TableBytes);
        fixed (byte* first = factors)
            Calls.InitTables(factors.Length, 1, first, _tables.First);
    }

    public Isal Calls { get; }

    public byte* Tables => _tables.First;

    /// <summary>Null where the library is absent.</summary>
    public static PreparedIsal? Load(PeerLibrary library, uint[] factors) =>
        library.IsPresent ? new PreparedIsal(library, [.. factors.Select(factor => (byte)factor)]) : null;

    public void Dispose() => _tables.Dispose();
}
