using System.Runtime.CompilerServices;
using Ncsa.Decode.Tags;

namespace Ncsa.Decode;

/// <summary>
/// The sender's side of anonymous slots. A packet is a tag and a body. The tag tells it from a sum of packets, and its hash
/// chooses the slots to send it in. Nothing here allocates.
/// </summary>
public static class Tag
{
    /// <summary>The length of the tag, which comes before the body.</summary>
    public const int Bytes = TagFormat.Bytes;

    /// <summary>The most copies of one packet.</summary>
    public const int MaxCopies = byte.MaxValue;

    /// <summary>The most positions without frames, since a tag holds its slot of arrival in 16 bits.</summary>
    public const int MaxSpan = 1 << 16;

    /// <summary>Makes a packet of a body, and draws the positions to send it in.</summary>
    /// <param name="body">At least one byte, unlike any other sender's. It may already lie in <paramref name="packet"/>.</param>
    /// <param name="copies">From 1 to <see cref="MaxCopies"/>, and at most <paramref name="positions"/>.</param>
    /// <param name="start">The frame's number, or without frames the slot of arrival. The tag keeps its low 16 bits.</param>
    /// <param name="positions">The number of slots in a frame, or the span.</param>
    /// <param name="packet">Gets the packet. It is exactly <see cref="Bytes"/> longer than the body.</param>
    /// <param name="drawn">
    /// Gets <paramref name="copies"/> different positions, in the order drawn: the slots of a frame, or what to add to the slot
    /// of arrival.
    /// </param>
    /// <exception cref="ArgumentException">An argument is out of range. Nothing was written.</exception>
    public static void Seal(ReadOnlySpan<byte> body, int copies, long start, int positions, Span<byte> packet, Span<int> drawn)
    {
        if (body.IsEmpty)
            throw new ArgumentException("A body has at least one byte.", nameof(body));
        if (packet.Length - Bytes != body.Length)
        {
            throw new ArgumentException(
                $"A body of {body.Length} bytes makes a packet of {(long)body.Length + Bytes}, not {packet.Length}.",
                nameof(packet));
        }

        ArgumentOutOfRangeException.ThrowIfNegative(start);
        ValidateDraw(copies, positions, drawn.Length);
        body.CopyTo(packet[Bytes..]);
        TagFormat.Draw(TagFormat.Write(packet, (ushort)start, (byte)copies), positions, drawn[..copies]);
    }

    /// <summary>Whether these bytes are a packet: a body with the right tag. Random bytes pass once in 2^40.</summary>
    public static bool IsValid(ReadOnlySpan<byte> packet) => packet.Length > Bytes && TagFormat.IsRight(packet, out _);

    /// <summary>What follows the tag. The tag is not tested.</summary>
    /// <exception cref="ArgumentException">The packet is too short to have a body.</exception>
    public static ReadOnlySpan<byte> GetBody(ReadOnlySpan<byte> packet) => packet.Length > Bytes
        ? packet[Bytes..]
        : throw new ArgumentException($"A tagged packet has more than {Bytes} bytes, not {packet.Length}.", nameof(packet));

    /// <summary>Draws a packet's positions again, as <see cref="Seal"/> did, and returns how many they are.</summary>
    /// <param name="packet">A packet with the right tag.</param>
    /// <param name="positions">The number of slots in a frame, or the span.</param>
    /// <param name="drawn">Gets the positions. Room for <see cref="MaxCopies"/> is always enough.</param>
    /// <exception cref="ArgumentException">The tag is wrong, or the copies do not fit.</exception>
    public static int GetPositions(ReadOnlySpan<byte> packet, int positions, Span<int> drawn)
    {
        if (packet.Length <= Bytes || !TagFormat.IsRight(packet, out ulong hash))
            throw new ArgumentException("These bytes are not a packet: the tag is wrong.", nameof(packet));

        int copies = TagFormat.Copies(packet);
        ValidateDraw(copies, positions, drawn.Length);
        TagFormat.Draw(hash, positions, drawn[..copies]);
        return copies;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ValidateDraw(int copies, int positions, int room)
    {
        if (copies is < 1 or > MaxCopies || copies > positions || copies > room)
            throw BadDraw(copies, positions, room);
    }

    private static ArgumentException BadDraw(int copies, int positions, int room) => new(
        copies is < 1 or > MaxCopies ? $"A packet has from 1 to {MaxCopies} copies, not {copies}."
        : copies > positions ? $"There are more copies ({copies}) than positions ({positions})."
        : $"There are more copies ({copies}) than there is room for their positions ({room}).");
}
