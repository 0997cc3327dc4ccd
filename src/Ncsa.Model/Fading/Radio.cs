using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>
/// A receiver for a layer with retries. It gives slots to the real decoder, and answers as any radio would: it subtracts
/// the known users from each slot that is worth another try, demodulates it again, and hands over what that yields.
/// </summary>
/// <remarks>It needs no payloads. A frame is a run whose window holds all of its slots.</remarks>
internal sealed class Radio(PhysicalLayer layer, int window, Kernel? kernel = null) : IDisposable
{
    private readonly WindowDecoder _decoder =
        new(layer.Field, packetBytes: 0, new() { Window = window, Kernel = kernel, Retries = true });

    private readonly Demodulator _demodulator = new((FadingLayer)layer);
    private readonly HeldSignals _held = new(window);
    private readonly Queue<long> _reported = new();

    /// <summary>Is given each retry that yields something: the slot's number, and a batch of that one slot.</summary>
    public Action<long, SlotBatch>? Retried { get; init; }

    /// <summary>Is given the packets that each call to the decoder recovers.</summary>
    public Action<PacketList>? Recovered { get; init; }

    /// <summary>A radio that writes its retries to a file, with the payloads that <paramref name="encode"/> gives them.</summary>
    public static Radio Recording(PhysicalLayer layer, int window, FrameWriter file, Func<SlotBatch, SlotBatch> encode) =>
        new(layer, window)
        {
            Retried = (slot, retry) =>
            {
                encode(retry).Payloads.TryGetSpan(out ReadOnlySpan<byte> payloads);
                file.WriteRetry(slot, retry.Ids.Length, retry.WideCoefficients, payloads);
            },
        };

    /// <summary>Starts a frame or a run.</summary>
    public void Reset()
    {
        _decoder.Reset();
        _held.Clear();
        _reported.Clear();
    }

    /// <summary>Decodes the next slots, and retries until nothing is worth it. No slot is retried before all have come.</summary>
    /// <param name="slots">Their first tries, without payloads.</param>
    /// <param name="gains">What those left of each copy's gain.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Receive(in SlotBatch slots, ReadOnlySpan<Complex> gains)
    {
        _held.Add(slots, gains);
        Take(_decoder.AddSlots(slots).Events);
        while (_reported.TryDequeue(out long slot))
            Retry(slot);
    }

    public void Dispose() => _decoder.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Retry(long slot)
    {
        Span<Complex> gains = _held.Get(slot, out ReadOnlySpan<ulong> users);
        bool isQuieter = false;
        foreach (RecoveredPacket known in _decoder.Known(slot))
        {
            ref Complex gain = ref gains[users.IndexOf(known.User)];
            isQuieter |= Demodulator.Power(gain) > 0;
            gain = 0;
        }
        if (!isQuieter || _demodulator.Demodulate(gains) is not { IsEmpty: false } equations)
            return;

        Retried?.Invoke(slot, new()
        {
            UserOffsets = [0, users.Length],
            EquationOffsets = [0, equations.Length / users.Length],
            Ids = users,
            WideCoefficients = equations,
        });
        Take(_decoder.AddEquations(slot, equations, []));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Take(DecodeEvents events)
    {
        foreach (long slot in events.RetrySlots)
            _reported.Enqueue(slot);
        Recovered?.Invoke(events.Recovered);
    }
}
