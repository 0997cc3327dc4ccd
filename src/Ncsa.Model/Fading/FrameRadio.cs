using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>A radio in front of a <see cref="StreamingDecoder"/>.</summary>
internal sealed class FrameRadio(Traffic traffic, Kernel? kernel = null) : Radio(traffic.PhysicalLayer, traffic.Slots)
{
    private readonly StreamingDecoder _decoder = new(
        traffic.PhysicalLayer.Field, packetBytes: 0,
        new() { MaxUsers = traffic.MostUsers, MaxSlots = traffic.Slots, Kernel = kernel, Retries = true });

    private readonly bool[] _recovered = new bool[traffic.MostUsers];

    /// <summary>Whether the decoder has delivered each user.</summary>
    public ReadOnlySpan<bool> Recovered => _recovered;

    public override void Reset()
    {
        base.Reset();
        _decoder.Reset();
        Array.Clear(_recovered);
    }

    public override void Dispose() => _decoder.Dispose();

    protected override ReadOnlySpan<long> AddSlots(in SlotBatch slots) => Take(_decoder.AddSlots(slots).Events);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override ReadOnlySpan<long> AddEquations(long slot, ReadOnlySpan<uint> equations) =>
        Take(_decoder.AddEquations(slot, equations, []));

    // A frame forgets nobody, so the decoder need not be asked. Who is known is too random to branch on.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool SubtractKnown(long slot, ReadOnlySpan<ulong> users, in SlotGains gains)
    {
        bool[] recovered = _recovered;
        Vector256<int> laneBits = Vector256.Create(1, 2, 4, 8, 16, 32, 64, 128), subtracted = default;
        foreach (ref Vector256<float> powers in gains.Vectors)
        {
            ReadOnlySpan<ulong> lane = users[..SlotGains.Lanes];
            int known = Pair(lane[0], lane[1]) + (4 * Pair(lane[2], lane[3])) + (16 * Pair(lane[4], lane[5]))
                + (64 * Pair(lane[6], lane[7]));
            Vector256<int> gone = powers.AsInt32() & Vector256.Equals(Vector256.Create(known) & laneBits, laneBits);
            (powers, subtracted) = (powers ^ gone.AsSingle(), subtracted | gone);
            users = users[SlotGains.Lanes..];
        }
        return subtracted != default;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        int Pair(ulong first, ulong second) =>
            Unsafe.BitCast<bool, byte>(recovered[(int)first]) + (2 * Unsafe.BitCast<bool, byte>(recovered[(int)second]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<long> Take(DecodeEvents events)
    {
        foreach (RecoveredPacket packet in events.Recovered)
            _recovered[(int)packet.User] = true;
        return events.RetrySlots;
    }
}
