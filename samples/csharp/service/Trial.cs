using System.Diagnostics;
using Ncsa.Decode;

namespace Service;

/// <summary>Takes the events of one run: it counts them, measures a stretch once all is warm, and then asks for a stop.</summary>
internal sealed class Trial(Radio radio, CancellationTokenSource stopping)
{
    // The stop comes in the middle of the recording, with packets in flight.
    private const int WarmBatches = 50, MeasuredBatches = 120;

    private long _batches, _start, _allocatedBefore;

    public long Recovered { get; private set; }

    public long Wrong { get; private set; }

    public long Lost { get; private set; }

    public long Open { get; private set; }

    public double SlotSeconds { get; private set; }

    /// <summary>By all threads, in the measured stretch.</summary>
    public long AllocatedBytes { get; private set; }

    public void Deliver(DecodeEvents events)
    {
        foreach (RecoveredPacket packet in events.Recovered)
            Wrong += packet.Packet.SequenceEqual(radio.SentBy(packet.User)) ? 0 : 1;
        Recovered += events.Recovered.Count;
        Lost += events.Lost.Length;
        Open += events.Open.Length;

        if (++_batches == WarmBatches)
        {
            (_allocatedBefore, _start) = (GC.GetTotalAllocatedBytes(precise: true), Stopwatch.GetTimestamp());
        }
        else if (_batches == WarmBatches + MeasuredBatches)
        {
            SlotSeconds = Stopwatch.GetElapsedTime(_start).TotalSeconds / (MeasuredBatches * Radio.BatchSlots);
            AllocatedBytes = GC.GetTotalAllocatedBytes(precise: true) - _allocatedBefore;
            stopping.Cancel();
        }
    }
}
