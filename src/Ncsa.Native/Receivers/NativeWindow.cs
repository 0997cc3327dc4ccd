using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Native.Receivers;

/// <summary>An <c>ncsa_window</c>.</summary>
internal sealed unsafe class NativeWindow(WindowDecoder decoder) : Receiver<NativeWindowResult>(decoder, decoder.PacketBytes)
{
    private static readonly WindowOptions Defaults = new() { Window = 1 };

    private readonly WindowDecoder _decoder = decoder;

    protected override long NextSlot => _decoder.NextSlot;

    public static NativeWindow Create(NativeWindowOptions given)
    {
        GaloisField field = Arguments.Field(given.Field, given.Polynomial);
        return new(new WindowDecoder(field, Arguments.PacketBytes(given.PacketBytes), new WindowOptions
        {
            Window = Arguments.Count(given.Window, "window", Limits.MaxWindow),
            MaxTransmissions = Math.Min(Arguments.Cap(given.MaxTransmissions, int.MaxValue), Defaults.MaxTransmissions),
            MaxPacketsPerCall = Arguments.Cap(given.MaxPacketsPerCall, Defaults.MaxPacketsPerCall),
            FirstSlot = given.FirstSlot,
            Kernel = Arguments.NamedKernel(given.Kernel),
            PacketCheck = given.Check.ToDelegate(),
            Retries = given.Retries != 0,
            Verify = given.Verify != 0,
        }));
    }

    public static Status Continue(nuint handle, NativeWindowResult* result) =>
        Run(handle, 0, static (target, _) => ((NativeWindow)target)._decoder.Continue().Events, result);

    public static Status Stop(nuint handle, NativeWindowResult* result) =>
        Run(handle, 0, static (target, _) => ((NativeWindow)target)._decoder.Stop(), result);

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

    protected override NativeWindowResult Describe(NativeEvents* events) => new()
    {
        Packets = events->Packets,
        Slots = events->Slots,
        PacketCount = events->PacketCount,
        Lost = events->Lost,
        LostCount = events->LostCount,
        TotalSlots = _decoder.SlotCount,
        TotalRecovered = _decoder.RecoveredCount,
        TotalLost = _decoder.LostCount,
        TotalRejected = _decoder.RejectedCount,
        OpenCount = (nuint)_decoder.OpenCount,
        WaitingCount = (nuint)_decoder.WaitingCount,
        WorkingBytes = (nuint)_decoder.WorkingBytes,
        HasBacklog = _decoder.HasBacklog ? 1u : 0,
        Events = events,
        NextSlot = NextSlot,
        TotalIgnoredRetries = _decoder.IgnoredRetryCount,
        TotalContradictions = _decoder.ContradictionCount,
    };
}
