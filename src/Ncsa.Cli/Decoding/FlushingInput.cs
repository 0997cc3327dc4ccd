namespace Ncsa.Cli.Decoding;

/// <summary>Flushes the outputs before each read, which may block: no line waits for more input, and writes stay large.</summary>
internal sealed class FlushingInput(Stream input, PacketOutput[] outputs) : SequentialStream(FileAccess.Read)
{
    public override int Read(Span<byte> buffer)
    {
        foreach (PacketOutput output in outputs)
            output.Flush();
        return input.Read(buffer);
    }
}
