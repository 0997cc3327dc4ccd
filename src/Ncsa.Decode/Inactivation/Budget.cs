namespace Ncsa.Decode.Inactivation;

/// <summary>What inactivation may spend on dense systems.</summary>
/// <param name="MaxColumns">The most inactivated users in one part of a frame.</param>
/// <param name="MaxBytes">The most memory for all parts.</param>
internal readonly record struct Budget(int MaxColumns, long MaxBytes);
