using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;

namespace Ncsa.Decode;

/// <summary>
/// Many slots as a receiver's arrays hold them: the fastest way into a frame or a stream. It is a view, and copies nothing.
/// </summary>
/// <remarks>
/// Each list holds the slots one after another, and nothing else. Only the differences between offsets count, so they may start
/// anywhere, and slices of longer lists make a batch. The lists must not change during the call that takes the batch.
/// </remarks>
public readonly ref struct SlotBatch
{
    /// <summary>Where each slot's users start, and then where the last slot's end.</summary>
    public ReadOnlySpan<int> UserOffsets { get; init; }

    /// <summary>
    /// Where each slot's equations start among the rows of <see cref="Payloads"/>, and then where the last end.
    /// </summary>
    public ReadOnlySpan<int> EquationOffsets { get; init; }

    /// <summary>Who sent in each slot, as indexes: in any order, none twice in a slot. Give this or <see cref="Ids"/>.</summary>
    public ReadOnlySpan<int> Users { get; init; }

    /// <summary>Who sent in each slot, as 64-bit ids.</summary>
    public ReadOnlySpan<ulong> Ids { get; init; }

    /// <summary>
    /// The equations one after another, each with a coefficient for every user of its slot.
    /// Give this or <see cref="WideCoefficients"/>.
    /// </summary>
    public ReadOnlySpan<byte> Coefficients { get; init; }

    /// <summary>The same in 32 bits, which fields beyond GF(256) need.</summary>
    public ReadOnlySpan<uint> WideCoefficients { get; init; }

    /// <summary>A row for each equation, as long as a packet, with any pitch. It is empty if packets have no bytes.</summary>
    public ReadOnlySpan2D<byte> Payloads { get; init; }

    /// <summary>The number of slots.</summary>
    public int SlotCount => Math.Max(UserOffsets.Length - 1, 0);

    internal int TransmissionCount => Users.Length + Ids.Length;

    /// <summary>Copies users from a place in the list on, as ids.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void CopyIds(int first, Span<ulong> ids)
    {
        if (!Ids.IsEmpty)
        {
            Ids.Slice(first, ids.Length).CopyTo(ids);
            return;
        }

        for (int i = 0; i < ids.Length; i++)
            ids[i] = (ulong)Users[first + i];
    }
}
