using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels;

/// <summary>A named implementation of the row operations for one instruction set. Every kernel serves every field.</summary>
public sealed class Kernel
{
    // In order of preference. Gfni.V256 stays on when AVX2 is switched off, so each entry checks its base set too.
    private static readonly Kernel[] All =
    [
        new("avx512-gfni", 64, usesGfni: true, Avx512BW.IsSupported && Gfni.V512.IsSupported),
        new("avx512", 64, usesGfni: false, Avx512BW.IsSupported),
        new("avx2-gfni", 32, usesGfni: true, Avx2.IsSupported && Gfni.V256.IsSupported),
        new("avx2", 32, usesGfni: false, Avx2.IsSupported),
        new("sse-gfni", 16, usesGfni: true, Ssse3.IsSupported && Gfni.IsSupported),
        new("ssse3", 16, usesGfni: false, Ssse3.IsSupported),
        new("neon", 16, usesGfni: false, AdvSimd.Arm64.IsSupported),
        new("scalar", 8, usesGfni: false, isSupported: true),
    ];

    private readonly bool _isSupported;

    static Kernel()
    {
        for (int i = 0; i < All.Length; i++)
            All[i].Index = i;
    }

    private Kernel(string name, int vectorBytes, bool usesGfni, bool isSupported) =>
        (Name, VectorBytes, UsesGfni, _isSupported) = (name, vectorBytes, usesGfni, isSupported);

    /// <summary>The kernels that this process can run, fastest first. The last is always "scalar".</summary>
    public static IReadOnlyList<Kernel> Usable { get; } = Array.FindAll(All, kernel => kernel._isSupported).AsReadOnly();

    /// <summary>The fastest kernel that this process can run.</summary>
    public static Kernel Best { get; } = Usable[0];

    /// <summary>The name that <see cref="Get"/> takes, such as "avx2-gfni".</summary>
    public string Name { get; }

    /// <summary>The bytes that one instruction handles: 64, 32 or 16, and 8 for the scalar kernel.</summary>
    public int VectorBytes { get; }

    internal static int Count => All.Length;

    internal bool UsesGfni { get; }

    internal int Index { get; private set; }

    /// <summary>Gets a kernel by its name, in any letter case.</summary>
    /// <exception cref="ArgumentException">The name is unknown, or this process cannot run that kernel.</exception>
    public static Kernel Get(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        Kernel? found = Array.Find(All, kernel => kernel.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (found is { _isSupported: true })
            return found;

        string fault = found is null
            ? $"There is no kernel named '{name}'."
            : $"The kernel '{found}' cannot run on this processor.";
        throw new ArgumentException($"{fault} Usable kernels: {string.Join(", ", Usable)}.");
    }

    /// <summary>The kernel's <see cref="Name"/>.</summary>
    public override string ToString() => Name;
}
