using System.Runtime.Intrinsics;

namespace Ncsa.Decode;

/// <summary>The lists that one thread fills while it plans.</summary>
internal sealed unsafe class PlannerPart : IDisposable
{
    private readonly NativeBuffer<uint> _scratch = new();

    public PlannerPart() => Block = new ReadyBlock(_scratch.Reserve(ReadyBlock.Words));

    public ReadyBlock Block { get; }

    public NativeList<UserIndex.Spill> Spills { get; } = new();

    /// <summary>The index rows of this part's share of the users just learnt.</summary>
    public NativeList<Vector128<uint>> EdgeRows { get; } = new();

    /// <summary>Segments that may solve someone.</summary>
    public NativeList<int> Ready { get; } = new();

    /// <summary>Steps on offer, perhaps several for one user.</summary>
    public NativeList<Step> Found { get; } = new();

    public void Dispose()
    {
        _scratch.Dispose();
        Spills.Dispose();
        EdgeRows.Dispose();
        Ready.Dispose();
        Found.Dispose();
    }
}
