namespace Ncsa.Decode;

/// <summary>Why decoding ended.</summary>
public enum StopReason
{
    /// <summary>The decoder recovered every user that its algorithm can, which need not be all users.</summary>
    Finished,

    /// <summary>Users were still unknown after <see cref="DecoderOptions.MaxIterations"/> iterations.</summary>
    IterationLimit,

    /// <summary>
    /// Inactivation needed more than <see cref="DecoderOptions.MaxInactivated"/> users or
    /// <see cref="DecoderOptions.MaxDenseBytes"/>. The result holds what belief propagation found, and the parts that fit.
    /// </summary>
    InactivationLimit,
}
