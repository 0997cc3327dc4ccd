using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels;

/// <summary>A named implementation of the row operations for one instruction set. Every kernel serves every field.</summary>
public sealed class Kernel
{
    // In order of preference. Gfni.V256 stays on when AVX2 is switched off, so each entry checks its base set too.
    private static readonly Kernel[] All =
    [
        new(KernelId.Avx512Gfni, "avx512-gfni", 64, Avx512BW.IsSupported && Gfni.V512.IsSupported),
        new(KernelId.Avx512, "avx512", 64, Avx512BW.IsSupported),
        new(KernelId.Avx2Gfni, "avx2-gfni", 32, Avx2.IsSupported && Gfni.V256.IsSupported),
        new(KernelId.Avx2, "avx2", 32, Avx2.IsSupported),
        new(KernelId.SseGfni, "sse-gfni", 16, Ssse3.IsSupported && Gfni.IsSupported),
        new(KernelId.Ssse3, "ssse3", 16, Ssse3.IsSupported),
        new(KernelId.Neon, "neon", 16, AdvSimd.Arm64.IsSupported),
        new(KernelId.Scalar, "scalar", 8, true),
    ];

    private readonly bool _isSupported;

    private Kernel(KernelId id, string name, int vectorBytes, bool isSupported) =>
        (Id, Name, VectorBytes, _isSupported) = (id, name, vectorBytes, isSupported);

    /// <summary>The kernels that this process can run, fastest first. The last is always "scalar".</summary>
    public static IReadOnlyList<Kernel> Usable { get; } = Array.FindAll(All, kernel => kernel._isSupported).AsReadOnly();

    /// <summary>The fastest kernel that this process can run.</summary>
    public static Kernel Best { get; } = Usable[0];

    /// <summary>The name that <see cref="Get"/> takes, such as "avx2-gfni".</summary>
    public string Name { get; }

    /// <summary>The bytes that one instruction handles: 64, 32 or 16, and 8 for the scalar kernel.</summary>
    public int VectorBytes { get; }

    internal static int Count => All.Length;

    internal KernelId Id { get; }

    internal int Index => (int)Id;

    /// <summary>Gets a kernel by its name, in any letter case.</summary>
    /// <exception cref="ArgumentException">The name is unknown, or this process cannot run that kernel.</exception>
    public static Kernel Get(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        Kernel? found = Array.Find(All, kernel => kernel.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (found is { _isSupported: true })
            return found;

        string fault = found is null ? $"There is no kernel named '{name}'." : $"The kernel '{found}' cannot run on this processor.";
        throw new ArgumentException($"{fault} Usable kernels: {string.Join(", ", Usable)}.");
    }

    /// <summary>The kernel's <see cref="Name"/>.</summary>
    public override string ToString() => Name;
}

internal enum KernelId
{
    Avx512Gfni,
    Avx512,
    Avx2Gfni,
    Avx2,
    SseGfni,
    Ssse3,
    Neon,
    Scalar,
}
