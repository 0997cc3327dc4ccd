using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>
/// Belief propagation on a frame's structure. It sees users and coefficients, never a payload, and writes a plan: the steps that
/// recover each user, in order. One iteration is <see cref="Claim"/>, then <see cref="Propagate"/>.
/// </summary>
internal abstract unsafe class Planner : IDisposable
{
    public const int Families = 3;

    public NativeList<Step> Plan { get; } = new();

    /// <summary>The plan's larger iterations, in order. The steps of one iteration do not depend on each other.</summary>
    public NativeList<(int First, int End)> LargeIterations { get; } = new();

    /// <summary>
    /// On one thread, the steps that the next <see cref="Claim"/> chooses from. They stay readable until slots are solved again.
    /// </summary>
    public abstract ReadOnlySpan<Step> Offers { get; }

    /// <summary>Fields of one family, from 0 up to <see cref="Families"/>, can share a planner.</summary>
    public static int FamilyOf(GaloisField field) => field.Order == 2 ? 0 : ByteArithmetic.Serves(field) ? 1 : 2;

    public static Planner Create(int family, bool peels, WorkerTeam team) => (family, peels) switch
    {
        (0, false) => new Planner<MaskRule<BinaryBatches>>(team),
        (0, true) => new Planner<MaskRule<BinaryPeeling>>(team),
        (_, true) => new Planner<MaskRule<FieldPeeling>>(team),
        (1, false) => new Planner<PairRule<ByteArithmetic>>(team),
        (_, false) => new Planner<PairRule<FieldArithmetic>>(team),
    };

    /// <summary>Starts on a frame with no user known, and finds who the slots solve by themselves.</summary>
    public abstract void Open(Decoding decoding);

    /// <summary>Makes room for more users than the frame had when it was opened.</summary>
    public abstract void Grow(int userCount);

    /// <summary>Takes in the slot just added to the frame, and returns whether it solves anyone given the known users.</summary>
    public abstract bool OpenLastSlot();

    /// <summary>
    /// Marks the users found as known, appends their steps and counts them. Of two offers for a user the first wins.
    /// </summary>
    public abstract int Claim();

    /// <summary>Tells the slots of the users from a step to the plan's end, and finds who they now solve.</summary>
    public abstract void Propagate(int firstStep);

    /// <summary>
    /// Iterates until nobody new is found or the cap is reached, and returns the iterations that found someone.
    /// </summary>
    public abstract int Exhaust(int maxIterations = int.MaxValue);

    /// <summary>Treats a user as known although no step recovers it, and finds who its slots now solve.</summary>
    public abstract void Assume(int user);

    /// <summary>Takes back a step that was claimed and is not to be propagated. Its slot gives up an equation.</summary>
    public abstract void Reject(Step step);

    /// <summary>Finds who the slot of an earlier offer now solves. That offer's user must still be unknown.</summary>
    public abstract void AskAgain(Step offer);

    /// <summary>
    /// Turns as many of the steps from <paramref name="first"/> on as fit a <see cref="ProgramBuffer"/> into a program.
    /// </summary>
    public abstract void Expand(int first, int end, Rows payloads, Rows packets, ref RowProgram program);

    /// <summary>Shows a chooser the unsolved equations of all slots, and lists the slots that have any.</summary>
    public abstract void FindLiveSlots(InactivationChooser chooser, NativeList<LiveSlot> live);

    /// <summary>Shows a chooser the unsolved equations of one slot, and returns their rank.</summary>
    public abstract int Survey(int segment, InactivationChooser chooser);

    /// <summary>Shows a chooser the unsolved equations of the slots of some steps' users.</summary>
    public abstract void Survey(Step* steps, int count, InactivationChooser chooser);

    public virtual void Dispose()
    {
        Plan.Dispose();
        LargeIterations.Dispose();
    }
}
