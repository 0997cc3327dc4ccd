using Ncsa.Decode.Files;

namespace Ncsa.Cli.Decoding;

/// <summary>Flushes the packets before each read, which may block: none waits for more input, and writes stay large.</summary>
internal sealed class FlushingInput(Stream input, PacketWriter packets) : SequentialStream(FileAccess.Read)
{
    public override int Read(Span<byte> buffer)
    {
        packets.Flush();
        return input.Read(buffer);
    }
}
