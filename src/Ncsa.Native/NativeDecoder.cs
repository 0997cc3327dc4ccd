using System.Buffers;
using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>An <c>ncsa_decoder</c>: a frame decoder, and the arrays that its results point to.</summary>
internal sealed unsafe class NativeDecoder(DecoderOptions options) : IDisposable
{
    private readonly FrameDecoder _decoder = new(options);
    private readonly NativeBuffer<NativePacket> _packets = new();
    private readonly NativeBuffer<int> _contradictions = new();
    private readonly CallerMemory _callerMemory = new();
    private UseGuard _guard;

    public void Decode(Frame frame, (nint Start, nuint Bytes)? buffer, NativeResult* result)
    {
        _guard.Enter(_decoder);
        try
        {
            DecodeResult decoded = buffer is var (start, bytes)
                ? _decoder.Decode(frame, _callerMemory.Over((byte*)start, bytes))
                : _decoder.Decode(frame);
            ReadOnlySpan<int> contradictions = options.Verify ? decoded.ContradictingSlots : [];
            contradictions.CopyTo(_contradictions.AsSpan(contradictions.Length));
            *result = new NativeResult
            {
                Size = result->Size,
                Packets = ListPackets(frame, decoded),
                PacketCount = (nuint)decoded.RecoveredCount,
                UserCount = (nuint)decoded.UserCount,
                ContradictingSlots = _contradictions.Pointer,
                ContradictingSlotCount = (nuint)contradictions.Length,
                RowOperations = decoded.RowOperations,
                Inactivated = (nuint)decoded.InactivatedCount,
                Iterations = decoded.Iterations,
                StopReason = (int)decoded.StopReason,
            };
        }
        finally
        {
            _guard.Exit();
        }
    }

    public void Dispose()
    {
        if (!_guard.TryDispose(_decoder))
            return;
        _decoder.Dispose();
        _packets.Dispose();
        _contradictions.Dispose();
    }

    private NativePacket* ListPackets(Frame frame, DecodeResult decoded)
    {
        NativePacket* next = _packets.Reserve(decoded.RecoveredCount);
        for (int user = 0; user < decoded.UserCount; user++)
        {
            if (_decoder.IsRecovered(user))
                *next++ = new NativePacket(frame.GetUserId(user), _decoder.Packet(user));
        }

        return _packets.Pointer;
    }

    private sealed class CallerMemory : MemoryManager<byte>
    {
        private byte* _start;
        private int _length;

        public Memory<byte> Over(byte* start, nuint bytes)
        {
            _length = Arguments.Array(start, int.CreateSaturating(bytes), "packets").Length;
            _start = start;
            return Memory;
        }

        public override Span<byte> GetSpan() => new(_start, _length);

        public override MemoryHandle Pin(int elementIndex = 0) => new(_start + elementIndex);

        public override void Unpin()
        {
        }

        protected override void Dispose(bool disposing)
        {
        }
    }
}
