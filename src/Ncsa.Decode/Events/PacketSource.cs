using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Events;

/// <summary>The numbered packets behind a <see cref="PacketList"/>.</summary>
/// <param name="guard">That of the decoder.</param>
/// <param name="whyStale">What must have happened if a list is out of date.</param>
internal abstract class PacketSource(UseGuard guard, string whyStale)
{
    public long Generation { get; private set; }

    /// <summary>Makes all lists so far stale.</summary>
    public void Expire() => Generation++;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ThrowIfStale(long generation)
    {
        guard.ThrowIfNotIdle();
        if (generation != Generation)
            ThrowStale();
    }

    public abstract (ulong User, long Slot) Label(int index);

    public abstract ReadOnlySpan<byte> Span(int index);

    public abstract ReadOnlyMemory<byte> Memory(int index);

    private void ThrowStale() => throw new InvalidOperationException($"These packets are stale: {whyStale}.");
}
