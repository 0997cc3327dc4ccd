using System.Runtime.CompilerServices;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>A radio in front of a <see cref="WindowDecoder"/>. It takes one slot at a time, so none retires untried.</summary>
internal sealed class WindowRadio(PhysicalLayer layer, int window, Kernel? kernel = null) : Radio(layer, window)
{
    private readonly WindowDecoder _decoder =
        new(layer.Field, packetBytes: 0, new() { Window = window, Kernel = kernel, Retries = true });

    /// <summary>Is given the packets that each call to the decoder recovers.</summary>
    public Action<PacketList>? Recovered { get; init; }

    public override void Reset()
    {
        base.Reset();
        _decoder.Reset();
    }

    public override void Dispose() => _decoder.Dispose();

    protected override ReadOnlySpan<long> AddSlots(in SlotBatch slots) => Take(_decoder.AddSlots(slots).Events);

    protected override ReadOnlySpan<long> AddEquations(long slot, ReadOnlySpan<uint> equations) =>
        Take(_decoder.AddEquations(slot, equations, []));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool SubtractKnown(long slot, ReadOnlySpan<ulong> users, in SlotGains gains)
    {
        float subtracted = 0;
        foreach (RecoveredPacket known in _decoder.Known(slot))
        {
            ref float power = ref gains.Powers[users.IndexOf(known.User)];
            (subtracted, power) = (subtracted + power, 0);
        }
        return subtracted > 0;
    }

    private ReadOnlySpan<long> Take(DecodeEvents events)
    {
        Recovered?.Invoke(events.Recovered);
        return events.RetrySlots;
    }
}
