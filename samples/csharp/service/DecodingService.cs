using System.Threading.Channels;
using Ncsa.Decode;

namespace Service;

/// <summary>The part to copy: a radio fills pooled batches on one task, and a window decodes them on another.</summary>
internal sealed class DecodingService(Radio radio, WindowDecoder window, Action<DecodeEvents> deliver)
{
    // A full channel holds the radio back, which also bounds the batches that are rented at once.
    private static readonly BoundedChannelOptions Queue = new(capacity: 4) { SingleReader = true, SingleWriter = true };

    /// <summary>Runs until it is asked to stop, and then decodes what the radio has already received.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        var channel = Channel.CreateBounded<PooledSlotBatch>(Queue);
        Task receiving = Task.Run(() => ReceiveAsync(channel.Writer, stopping), CancellationToken.None);
        try
        {
            // The channel's waits get no token: closing it ends them, no slot is dropped, and they allocate nothing.
            await foreach (PooledSlotBatch batch in channel.Reader.ReadAllAsync(CancellationToken.None))
            {
                using (batch)
                    deliver(window.AddSlots(batch.Slots).Events);
            }
        }
        finally
        {
            channel.Writer.TryComplete();
        }

        // Unlike Finish, this reports the packets in flight as open, not as lost.
        deliver(window.Stop());
        await receiving;
    }

    private async Task ReceiveAsync(ChannelWriter<PooledSlotBatch> writer, CancellationToken stopping)
    {
        try
        {
            while (!stopping.IsCancellationRequested)
            {
                // A demodulator that works slot by slot calls AddSlot instead.
                var batch = PooledSlotBatch.Rent(Radio.PacketBytes);
                batch.AddSlots(radio.Receive());
                await writer.WriteAsync(batch, CancellationToken.None);
            }
        }
        finally
        {
            writer.TryComplete();
        }
    }
}
