using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels.Lanes;

/// <summary>Work that is compiled for each width of lanes.</summary>
internal interface ILaneJob<out TResult>
{
    TResult Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>;
}

/// <summary>One of the widths of <see cref="ILanes{TSelf}"/>, as a value.</summary>
internal readonly record struct LaneWidth(int Count)
{
    public static LaneWidth Of(Kernel kernel) => new(kernel.VectorBytes < 16 ? 1 : kernel.VectorBytes / sizeof(uint));

    // The tests of IsSupported let an ahead-of-time compiler drop the widths that it cannot use.
    [MethodImpl(AggressiveInlining)]
    public TResult Run<TJob, TResult>(ref TJob job)
        where TJob : struct, ILaneJob<TResult>, allows ref struct => Count switch
        {
            16 when Avx512F.IsSupported || RuntimeFeature.IsDynamicCodeSupported => job.Run<Lanes512>(),
            8 when Avx2.IsSupported => job.Run<Lanes256>(),
            4 => job.Run<Lanes128>(),
            _ => job.Run<Lanes32>(),
        };
}
