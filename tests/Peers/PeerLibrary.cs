using System.Runtime.InteropServices;

namespace Ncsa.Peers;

/// <summary>Another project's native library, which tests agree with and benchmarks race. It may well be absent.</summary>
internal sealed unsafe class PeerLibrary(string name, string? path)
{
    private readonly nint _handle = path is not null && NativeLibrary.TryLoad(path, out nint handle) ? handle : 0;

    public bool IsPresent => _handle != 0;

    /// <summary>What to tell the user when the library is absent.</summary>
    public string Absence => path is null ? $"{name} is not given" : $"{name} could not be loaded from {path}";

    public void* Export(string function) =>
        IsPresent ? (void*)NativeLibrary.GetExport(_handle, function) : throw new DllNotFoundException(Absence);
}
