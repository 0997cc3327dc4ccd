using System.Runtime.CompilerServices;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Cli.Benchmarking;

/// <summary>A frame as a receiver has it: plain arrays in ordinary memory, over a field of at most 256 elements.</summary>
internal sealed class Recording : IDisposable
{
    private readonly GaloisField _field;
    private readonly int _packetBytes, _userCount;
    private readonly int[] _userOffsets, _equationOffsets, _coefficientOffsets, _users;
    private readonly byte[] _coefficients;
    private readonly RowMemory _payloads;

    public Recording(FrameGenerator generator, int index, int packetBytes)
    {
        (_field, _packetBytes) = (generator.Traffic.PhysicalLayer.Field, packetBytes);
        SlotBatch slots = generator.GenerateSlots(index, out _userCount);
        (_userOffsets, _equationOffsets) = ([.. slots.UserOffsets], [.. slots.EquationOffsets]);
        (_users, _coefficients) = ([.. slots.Users], [.. slots.Coefficients]);
        _payloads = new(_equationOffsets[^1], packetBytes);
        generator.GetPayloads(index, slots, _payloads.Rows);

        _coefficientOffsets = new int[slots.SlotCount + 1];
        for (int slot = 0, end = 0; slot < slots.SlotCount; slot++)
            _coefficientOffsets[slot + 1] = end += Of(_users, _userOffsets, slot).Length * EquationsOf(slot);
    }

    // These two are made on first use, which is never timed.
    private ulong[] Ids => field ??= Array.ConvertAll(_users, user => SpreadIds.IdOf(user));

    private uint[] WideCoefficients => field ??= Array.ConvertAll(_coefficients, coefficient => (uint)coefficient);

    /// <summary>A new frame that holds these slots, payloads and all.</summary>
    public Frame ToFrame()
    {
        var frame = new Frame(_field, _packetBytes, _userCount);
        frame.AddSlots(Batch(hasIds: false));
        return frame;
    }

    /// <summary>Replaces what a frame holds with these slots. A batch is added on the decoder's threads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Fill(Frame frame, Intake intake, FrameDecoder decoder)
    {
        if (intake.HasIds)
            frame.Reset(_field, _packetBytes);
        else
            frame.Reset(_field, _packetBytes, _userCount);

        if (intake.IsBatch)
        {
            frame.UsePayloadMemory(_payloads.Start, _payloads.Length, _packetBytes);
            decoder.AddSlots(frame, Batch(intake.HasIds));
            return;
        }

        for (int slot = 0; slot < _userOffsets.Length - 1; slot++)
        {
            if (intake.HasIds)
                frame.AddSlot(Of(Ids, _userOffsets, slot), CoefficientsOf(slot), PayloadsOf(slot));
            else
                frame.AddSlot(Of(_users, _userOffsets, slot), CoefficientsOf(slot), PayloadsOf(slot));
        }
    }

    public UnlockedPackets Feed(StreamingDecoder stream, int slot) =>
        stream.AddSlot(Of(Ids, _userOffsets, slot), CoefficientsOf(slot), PayloadsOf(slot));

    public void Dispose() => _payloads.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<T> Of<T>(T[] items, int[] offsets, int slot) =>
        new(items, offsets[slot], offsets[slot + 1] - offsets[slot]);

    private SlotBatch Batch(bool hasIds) => new()
    {
        UserOffsets = _userOffsets,
        EquationOffsets = _equationOffsets,
        Users = hasIds ? [] : _users,
        Ids = hasIds ? Ids : [],
        Coefficients = _coefficients,
        Payloads = _payloads.Rows,
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int EquationsOf(int slot) => _equationOffsets[slot + 1] - _equationOffsets[slot];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<uint> CoefficientsOf(int slot) => Of(WideCoefficients, _coefficientOffsets, slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> PayloadsOf(int slot) => _payloads.Slice(_equationOffsets[slot], EquationsOf(slot));
}
