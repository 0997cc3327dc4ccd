namespace Ncsa.Cli.Decoding;

/// <summary>The input of a run whose outputs follow it. A read comes between two slots, so the run may stop there.</summary>
/// <param name="input">The file, which stays open.</param>
/// <param name="beforeRead">Flushes the outputs: no line waits for more input, and writes stay large.</param>
/// <param name="stop">Makes a read throw, even one that is waiting.</param>
internal sealed class PacedInput(Stream input, Action beforeRead, CancellationToken stop) : SequentialStream(FileAccess.Read)
{
    private readonly byte[] _arrived = new byte[64 * 1024];

    // It tells the reader that the input will end.
    public override bool CanSeek => input.CanSeek;

    public override int Read(Span<byte> buffer)
    {
        beforeRead();
        stop.ThrowIfCancellationRequested();
        (input as DescriptorStream)?.WaitForInput(stop);
        if (input is DescriptorStream || input.CanSeek || !stop.CanBeCanceled)
            return input.Read(buffer);

        // Nothing wakes a thread that waits for any other pipe, so another does the waiting, and is left behind.
        int most = Math.Min(buffer.Length, _arrived.Length);
        int count = Task.Run(() => input.Read(_arrived, 0, most), stop).WaitAsync(stop).GetAwaiter().GetResult();
        _arrived.AsSpan(0, count).CopyTo(buffer);
        return count;
    }
}
