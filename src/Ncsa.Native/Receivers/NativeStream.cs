using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Native.Receivers;

/// <summary>An <c>ncsa_stream</c>.</summary>
internal sealed unsafe class NativeStream(StreamingDecoder decoder) : Receiver<NativeStreamResult>(decoder, decoder.PacketBytes)
{
    private readonly StreamingDecoder _decoder = decoder;

    protected override long NextSlot => _decoder.NextSlot;

    public static NativeStream Create(NativeStreamOptions given)
    {
        GaloisField field = Arguments.Field(given.Field, given.Polynomial);
        return new(new StreamingDecoder(field, Arguments.PacketBytes(given.PacketBytes), new StreamingOptions
        {
            MaxUsers = Math.Min(Arguments.Cap(given.MaxUsers, Limits.MaxUsers), Limits.MaxUsers),
            MaxSlots = Math.Min(Arguments.Cap(given.MaxSlots, Limits.MaxSlots), Limits.MaxSlots),
            MaxInactivated = Arguments.Cap(given.MaxInactivated, Arguments.Defaults.MaxInactivated),
            MaxDenseBytes = Arguments.Cap(given.MaxDenseBytes, Arguments.Defaults.MaxDenseBytes),
            Kernel = Arguments.NamedKernel(given.Kernel),
            PacketCheck = given.Check.ToDelegate(),
            Retries = given.Retries != 0,
        }));
    }

    protected override DecodeEvents AddSlot(
        ReadOnlySpan<ulong> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads) =>
        _decoder.AddSlot(users, coefficients, payloads).Events;

    protected override DecodeEvents AddSlots(NativeBatch* batch) =>
        _decoder.AddSlots(NativeBatch.Read(batch, PacketBytes)).Events;

    protected override DecodeEvents AddEquations(long slot, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads) =>
        _decoder.AddEquations(slot, coefficients, payloads);

    protected override DecodeEvents SkipSlots(long count) => _decoder.SkipSlots(count);

    protected override DecodeEvents Finish() => _decoder.Finish().Events;

    protected override PacketList Known(long slot) => _decoder.Known(slot);

    protected override int GetDegree(long slot) => _decoder.GetDegree(slot);

    protected override void Reset() => _decoder.Reset();

    protected override NativeStreamResult Describe(NativeEvents* events) => new()
    {
        Packets = events->Packets,
        PacketCount = events->PacketCount,
        UserCount = (nuint)_decoder.UserCount,
        SlotCount = (nuint)_decoder.SlotCount,
        RecoveredCount = (nuint)_decoder.RecoveredCount,
        RejectedCount = _decoder.RejectedCount,
        StopReason = (int)_decoder.StopReason,
        Events = events,
        NextSlot = NextSlot,
    };
}
