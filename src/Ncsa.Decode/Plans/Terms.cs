using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Plans;

/// <summary>
/// A short run of steps written out, small enough to stay in cache. Each step's packet is the sum of its terms, factor × row.
/// A row is a user's packet, by the user's index, or a received payload, by the complement of its row.
/// </summary>
internal sealed unsafe class Terms
{
    public const int MaxSteps = 256;

    /// <summary>The most terms that the steps of narrow slots take. No step of a wide slot starts beyond it.</summary>
    public const int NarrowTerms = MaxSteps * (Segment.MaxWidth + 2);

    /// <summary>Room for those, for one step of the widest slot, and for narrow ones again.</summary>
    public const int MaxTerms = (2 * NarrowTerms) + (2 * Segment.MaxDegree);

    private readonly NativeBuffer<int> _ends, _rows;
    private readonly NativeBuffer<uint> _factors;

    public Terms(Arena arena)
    {
        _ends = new(arena);
        _rows = new(arena);
        _factors = new(arena);
        Ends = _ends.Reserve(MaxSteps);
        Rows = _rows.Reserve(MaxTerms);
        Factors = _factors.Reserve(MaxTerms);
    }

    public int StepCount { get; set; }

    public int Count => Ends[StepCount - 1];

    /// <summary>For each step, where its terms end and the next step's start.</summary>
    public int* Ends { get; }

    public int* Rows { get; }

    /// <summary>None is zero. Over GF(2), where all are 1, they need not be written and must not be read.</summary>
    public uint* Factors { get; }
}
