using Ncsa.Benchmarks.Elimination;
using Ncsa.Peers;

namespace Ncsa.Benchmarks;

/// <summary>Leaves a benchmark, or a class of them, out with a notice where a native library is absent.</summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Class, AllowMultiple = true)]
internal class NeedsPeerAttribute : Attribute
{
    private readonly PeerLibrary _library;

    /// <param name="name">The peer's name, such as "M4RI".</param>
    /// <param name="file">The file that the loader should find.</param>
    public NeedsPeerAttribute(string name, string file) => _library = new PeerLibrary(name, file);

    protected NeedsPeerAttribute(PeerLibrary library) => _library = library;

    /// <summary>Why the benchmark cannot run, or null if it can.</summary>
    public string? Absence => _library.IsPresent ? null : _library.Absence;
}

internal sealed class NeedsIsalAttribute() : NeedsPeerAttribute(Isal.Installed);

internal sealed class NeedsNewerIsalAttribute() : NeedsPeerAttribute(Isal.Newer);

internal sealed class NeedsGfCompleteAttribute() : NeedsPeerAttribute(GfComplete.Library);

internal sealed class NeedsLinBoxAttribute() : NeedsPeerAttribute(LinBoxSystem.Library);
