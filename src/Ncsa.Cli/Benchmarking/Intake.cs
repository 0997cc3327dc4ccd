namespace Ncsa.Cli.Benchmarking;

/// <summary>A way for a receiver's arrays to reach a frame.</summary>
/// <param name="IsBatch">Whether all slots go in one call, with their payloads left in place, or one a call, and copied.</param>
/// <param name="HasIds">Whether users have 64-bit ids, or are numbered from 0.</param>
/// <param name="IsAnonymous">Whether the decoder gets a batch of payloads and nothing else, which it copies.</param>
internal sealed record Intake(bool IsBatch, bool HasIds, bool IsAnonymous = false)
{
    public static Intake Batch { get; } = new(IsBatch: true, HasIds: false);

    public static Intake BatchIds { get; } = new(IsBatch: true, HasIds: true);

    public static Intake SlotIds { get; } = new(IsBatch: false, HasIds: true);

    public static Intake Anonymous { get; } = new(IsBatch: true, HasIds: false, IsAnonymous: true);

    public static string Names => string.Join(", ", All.Select(intake => intake.Name));

    public string Name => IsAnonymous ? "anonymous" : (IsBatch ? "batch" : "slot") + (HasIds ? "-ids" : "");

    private static Intake[] All => [Batch, BatchIds, new(IsBatch: false, HasIds: false), SlotIds, Anonymous];

    public static Intake Named(string name) =>
        Array.Find(All, intake => intake.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new FormatException($"'{name}' is not one of {Names}.");
}
