using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>Validates equations that no frame is about to take, by offering them to a frame that is thrown away.</summary>
internal sealed class TrialFrame : IDisposable
{
    private static readonly ulong[] Positions = [.. Enumerable.Range(0, Limits.MaxSlotUsers).Select(position => (ulong)position)];

    private readonly Frame _frame = new(GaloisField.Binary, packetBytes: 0);
    private long _held;

    public void Reset(FrameHeader header) => _frame.Reset(header.Field, header.PacketBytes);

    /// <summary>Stand-ins for the users of a slot that is retried.</summary>
    public static ReadOnlySpan<ulong> AnyIds(int degree) => Positions.AsSpan(0, degree);

    /// <summary>What is wrong with a slot, as a clause.</summary>
    public string? FindFault(ReadOnlySpan<ulong> ids, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        // Often enough to stay in the cache, and rarely enough to cost nothing.
        if ((_held += 1L + ids.Length + coefficients.Length + payloads.Length) > 1 << 14)
        {
            _frame.Clear();
            _held = 0;
        }

        try
        {
            _frame.AddSlot(ids, coefficients, payloads);
            return null;
        }
        catch (InvalidSlotException refusal)
        {
            return refusal.Reason;
        }
    }

    public void Dispose() => _frame.Dispose();
}
