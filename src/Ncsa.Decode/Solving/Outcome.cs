using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Solving;

/// <summary>What a decode leaves for its result, whichever slots it came from.</summary>
internal sealed class Outcome(Arena arena)
{
    public UserSet Recovered { get; } = new(arena);

    /// <summary>The users whose packets failed the check, once for each failure.</summary>
    public NativeList<int> Rejected { get; } = new(arena);

    public int Iterations { get; set; }

    public long RowOperations { get; set; }

    public int InactivatedCount { get; set; }

    /// <summary>Those of them that were solved iteratively, by which tests know which way a frame took.</summary>
    public int SubstitutedCount { get; set; }

    public StopReason StopReason { get; set; }

    /// <summary>Slots and edges that planning looked at, by which tests pin its growth without a clock.</summary>
    public long PlanningWork { get; set; }

    public void Reset(int userCount)
    {
        (RowOperations, PlanningWork, Rejected.Count) = (0, 0, 0);
        StartOver(userCount);
    }

    /// <summary>Forgets the result, but not the work that it took.</summary>
    public void StartOver(int userCount)
    {
        Recovered.Reset(userCount);
        (Iterations, InactivatedCount, SubstitutedCount, StopReason) = (0, 0, 0, StopReason.Finished);
    }
}
