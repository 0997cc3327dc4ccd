using Ncsa.Decode;

namespace Ncsa.Cli.Benchmarking;

/// <summary>A frame's slots in the form that <see cref="StreamingDecoder.AddSlot"/> takes.</summary>
internal sealed class Recording
{
    // An odd multiplier spreads indexes over all 64 bits, and its inverse brings them back.
    private const ulong Spread = 0x9E3779B97F4A7C15, Gather = 0xF1DE83E19937733D;

    private readonly ulong[] _ids;
    private readonly uint[] _coefficients;
    private readonly byte[] _payloads;
    private readonly (int Id, int Coefficient, int Payload)[] _starts;

    public Recording(Frame frame)
    {
        if ((long)frame.EquationCount * frame.PacketBytes > Array.MaxLength)
            throw new UsageException("--stream holds a frame's payloads in one array, so they must stay under 2 GiB.");

        List<ulong> ids = [];
        List<uint> coefficients = [];
        _payloads = new byte[frame.EquationCount * frame.PacketBytes];
        _starts = new (int, int, int)[frame.SlotCount + 1];
        int payload = 0;
        foreach (Slot slot in frame)
        {
            for (int position = 0; position < slot.Degree; position++)
                ids.Add((ulong)slot.GetUser(position) * Spread);
            for (int equation = 0; equation < slot.EquationCount; equation++, payload += frame.PacketBytes)
            {
                slot.CopyPayload(equation, _payloads.AsSpan(payload));
                for (int position = 0; position < slot.Degree; position++)
                    coefficients.Add(slot.GetCoefficient(equation, position));
            }

            _starts[slot.Index + 1] = (ids.Count, coefficients.Count, payload);
        }

        (_ids, _coefficients) = ([.. ids], [.. coefficients]);
    }

    public static int IndexOf(ulong id) => (int)(id * Gather);

    public UnlockedPackets Feed(StreamingDecoder stream, int slot) =>
        stream.AddSlot(Ids(slot), Coefficients(slot), Payloads(slot));

    public Frame Fill(Frame frame)
    {
        frame.Clear();
        for (int slot = 0; slot < _starts.Length - 1; slot++)
            frame.AddSlot(Ids(slot), Coefficients(slot), Payloads(slot));
        return frame;
    }

    private Span<ulong> Ids(int slot) => _ids.AsSpan(_starts[slot].Id.._starts[slot + 1].Id);

    private Span<uint> Coefficients(int slot) => _coefficients.AsSpan(_starts[slot].Coefficient.._starts[slot + 1].Coefficient);

    private Span<byte> Payloads(int slot) => _payloads.AsSpan(_starts[slot].Payload.._starts[slot + 1].Payload);
}
