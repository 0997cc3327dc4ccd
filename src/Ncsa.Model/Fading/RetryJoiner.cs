using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.Intrinsics;
using Ncsa.Decode;

namespace Ncsa.Model;

/// <summary>Gives each slot of a frame the equations of its retries too, for a decoder that cannot ask for them.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A generator is never disposed, so the decoder's finaliser frees it.")]
internal sealed class RetryJoiner
{
    private readonly FrameRadio _radio;
    private readonly bool _isWide;
    private readonly List<(long Slot, int Start, int Length)> _retries = [];
    private readonly List<uint> _retried = [];
    private int[] _equationOffsets = [];
    private uint[] _wide = [];
    private byte[] _coefficients = [];

    public RetryJoiner(Traffic traffic)
    {
        _radio = new(traffic) { Retried = Keep };
        _isWide = traffic.PhysicalLayer.Field.Order > 256;
    }

    /// <summary>The frame with its retries, in the form that it came in. It is valid until the next call.</summary>
    public SlotBatch Join(SlotBatch frame, ReadOnlySpan<Vector256<float>> gains)
    {
        _retries.Clear();
        _retried.Clear();
        _radio.Reset();
        _radio.Receive(frame, gains);
        _retries.Sort();

        long length = (long)frame.Coefficients.Length + frame.WideCoefficients.Length + _retried.Count;
        return frame with
        {
            EquationOffsets = Buffers.Reserve(ref _equationOffsets, frame.EquationOffsets.Length),
            Coefficients = _isWide ? [] : Merge(frame, frame.Coefficients, Buffers.Reserve(ref _coefficients, length)),
            WideCoefficients = _isWide ? Merge(frame, frame.WideCoefficients, Buffers.Reserve(ref _wide, length)) : [],
        };
    }

    private void Keep(long slot, SlotBatch retry)
    {
        _retries.Add((slot, _retried.Count, retry.WideCoefficients.Length));
        _retried.AddRange(retry.WideCoefficients);
    }

    private Span<T> Merge<T>(scoped in SlotBatch frame, scoped ReadOnlySpan<T> first, Span<T> joined)
        where T : IBinaryInteger<T>
    {
        _equationOffsets[0] = 0;
        for (int slot = 0, retry = 0, written = 0; slot < frame.SlotCount; slot++)
        {
            int users = frame.UserOffsets[slot + 1] - frame.UserOffsets[slot], start = written;
            int length = users * (frame.EquationOffsets[slot + 1] - frame.EquationOffsets[slot]);
            first[..length].CopyTo(joined[written..]);
            first = first[length..];
            for (written += length; retry < _retries.Count && _retries[retry].Slot == slot; retry++)
            {
                for (int i = 0; i < _retries[retry].Length; i++)
                    joined[written++] = T.CreateTruncating(_retried[_retries[retry].Start + i]);
            }
            _equationOffsets[slot + 1] = _equationOffsets[slot] + ((written - start) / Math.Max(users, 1));
        }
        return joined;
    }
}
