using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode;
using Ncsa.Decode.Files;

namespace Ncsa.Model;

/// <summary>
/// A receiver for a layer with retries. It gives slots to the real decoder, and answers as any radio would: it subtracts the
/// known users from each slot that is worth another try, demodulates it again, and hands over what that yields.
/// </summary>
/// <remarks>It needs no payloads.</remarks>
internal abstract class Radio(PhysicalLayer layer, int heldSlots) : IDisposable
{
    private readonly Demodulator _demodulator = new((FadingLayer)layer);
    private readonly HeldSignals _held = new(heldSlots);

    /// <summary>Is given each retry that yields something: the slot's number, and a batch of that one slot.</summary>
    public Action<long, SlotBatch>? Retried { get; init; }

    /// <summary>For <see cref="Retried"/>: writes each to a file, with payloads from <paramref name="encode"/>.</summary>
    public static Action<long, SlotBatch> WriteTo(FrameWriter file, Func<SlotBatch, SlotBatch> encode) => (slot, retry) =>
    {
        encode(retry).Payloads.TryGetSpan(out ReadOnlySpan<byte> payloads);
        file.WriteRetry(slot, retry.Ids.Length, retry.WideCoefficients, payloads);
    };

    /// <summary>Starts a frame or a run.</summary>
    public virtual void Reset() => _held.Clear();

    /// <summary>Decodes the next slots, and retries until nothing is worth it. No slot is retried before all have come.</summary>
    /// <param name="slots">Their first tries, without payloads.</param>
    /// <param name="gains">What those left of the <see cref="SlotGains"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Receive(in SlotBatch slots, ReadOnlySpan<Vector256<float>> gains)
    {
        _held.Add(slots, gains);
        _held.Enqueue(AddSlots(slots));
        while (_held.TryPeek(out long slot))
        {
            // The decoder reports a slot for what it yields too, so it keeps its turn until it has nothing left to subtract.
            SlotGains left = _held.Get(slot, out ReadOnlySpan<ulong> users);
            while (SubtractKnown(slot, users, left) && _demodulator.Demodulate(left) is { IsEmpty: false } equations)
            {
                if (Retried is not null)
                    Tell(slot, users[..left.Users], equations);
                _held.Enqueue(AddEquations(slot, equations));
            }
            _held.Dequeue();
        }
    }

    public abstract void Dispose();

    /// <summary>Returns the slots that are worth another try.</summary>
    protected abstract ReadOnlySpan<long> AddSlots(in SlotBatch slots);

    /// <inheritdoc cref="AddSlots"/>
    protected abstract ReadOnlySpan<long> AddEquations(long slot, ReadOnlySpan<uint> equations);

    /// <summary>Sets the known users' powers to 0. False if they all were.</summary>
    protected abstract bool SubtractKnown(long slot, ReadOnlySpan<ulong> users, in SlotGains gains);

    private void Tell(long slot, ReadOnlySpan<ulong> users, ReadOnlySpan<uint> equations) =>
        Retried!(slot, new()
        {
            UserOffsets = [0, users.Length],
            EquationOffsets = [0, equations.Length / users.Length],
            Ids = users,
            WideCoefficients = equations,
        });
}
