using Ncsa.Decode;

namespace Ncsa.Native.Receivers;

/// <summary>An <c>ncsa_anonymous</c>. Its slots are those of any receiver, with no users and so no coefficients.</summary>
internal sealed unsafe class NativeAnonymous(AnonymousDecoder decoder)
    : Receiver<NativeAnonymousResult>(decoder, decoder.PacketBytes)
{
    private static readonly AnonymousOptions Defaults = new();

    private readonly AnonymousDecoder _decoder = decoder;

    protected override long NextSlot => _decoder.NextSlot;

    public static NativeAnonymous Create(NativeAnonymousOptions given) =>
        new(new AnonymousDecoder(Arguments.PacketBytes(given.PacketBytes), new AnonymousOptions
        {
            SlotCount = Arguments.Count(given.SlotCount, "slot_count"),
            Span = Arguments.Count(given.Span, "span"),
            Window = Arguments.Count(given.Window, "window"),
            FirstSlot = given.FirstSlot,
            Retries = given.Retries != 0,
            MaxDimension = Arguments.Cap(given.MaxDimension, Defaults.MaxDimension),
            Kernel = Arguments.NamedKernel(given.Kernel),
        }));

    public static Status Copies(nuint handle, long* slots, nuint room, nuint* count)
    {
        try
        {
            Arguments.Clear(count, "count");
            var target = (NativeAnonymous)Get(handle);
            Span<long> rest = Arguments.Array(slots, int.CreateSaturating(room), "slots");
            foreach (RecoveredPacket packet in target.Recovered)
                rest = rest[target._decoder.GetSlots(packet, rest)..];
            *count = (nuint)(int.CreateSaturating(room) - rest.Length);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    protected override DecodeEvents AddSlot(
        ReadOnlySpan<ulong> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads) =>
        _decoder.AddSlot(payloads);

    protected override DecodeEvents AddSlots(NativeBatch* batch)
    {
        SlotBatch slots = Arguments.Read(batch, "batch").ReadPayloads(PacketBytes);
        return _decoder.AddSlots(slots.EquationOffsets, slots.Payloads);
    }

    protected override DecodeEvents AddEquations(long slot, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads) =>
        _decoder.AddPayloads(slot, payloads);

    protected override DecodeEvents SkipSlots(long count) => _decoder.SkipSlots(count);

    protected override DecodeEvents Finish() => _decoder.Finish();

    protected override PacketList Known(long slot) => _decoder.Known(slot);

    protected override void Reset() => _decoder.Reset();

    protected override NativeAnonymousResult Describe(NativeEvents* events) => new()
    {
        Events = events,
        NextSlot = NextSlot,
        TotalRecovered = _decoder.RecoveredCount,
        TotalUnexplained = _decoder.UnexplainedCount,
        TotalOversized = _decoder.OversizedCount,
        TotalIgnoredRetries = _decoder.IgnoredRetryCount,
        WorkingBytes = (nuint)_decoder.WorkingBytes,
    };
}
