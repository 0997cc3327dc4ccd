using Ncsa.Decode.Files;

namespace Ncsa.Cli.Decoding;

/// <summary>A frame file as <c>decode</c> reads it. It keeps the outputs in step with it, and with each other.</summary>
/// <remarks>
/// Between two slots, all outputs are marked together: when what they hold has passed a gzip checksum, and when all of it has
/// been written. After damage or a full disk they are cut back to such a mark, so they end with whole lines, at the same slot.
/// </remarks>
internal sealed class FrameInput : IDisposable
{
    private readonly PacketOutput[] _outputs;
    private readonly Terminal _terminal;

    /// <param name="file">The frame file.</param>
    /// <param name="name">What notices call it.</param>
    /// <param name="mode">What of it is kept.</param>
    /// <param name="outputs">Where the lines go.</param>
    /// <param name="terminal">Where notices go.</param>
    /// <param name="stop">Ends the reading, between two slots.</param>
    public FrameInput(Stream file, string name, Keeps mode, PacketOutput[] outputs, Terminal terminal, CancellationToken stop)
    {
        (_outputs, _terminal, Stop) = (outputs, terminal, stop);
        Reader = new FrameReader(file.CanSeek && !stop.CanBeCanceled ? file : new PacedInput(file, Flush, stop), leaveOpen: true)
        {
            KeepsSlots = mode == Keeps.Slots,
            ReadsUserCount = mode == Keeps.UserCount,
            OnNotice = notice => terminal.Notice($"{name}, {notice}"),
        };
    }

    public enum Keeps
    {
        Nothing,
        UserCount,
        Slots,
    }

    /// <summary>For what it holds. Read through the methods here.</summary>
    public FrameReader Reader { get; }

    public CancellationToken Stop { get; }

    /// <summary>Whether the file was made from a matrix, so that its lines mean nothing to the user.</summary>
    public bool IsMatrix { get; init; }

    // Until a payload bears it out, packetBytes is only a number in a header, yet a decoder reserves it for each user.
    public bool HasEquations => Reader.Frame.EquationCount > 0;

    public bool ReadHeader() => Marked(Reader.ReadHeader());

    public bool ReadSlot(out SlotReport slot) => Marked(Reader.ReadSlot(out slot));

    public void ReadSlots()
    {
        Reader.ReadSlots();
        Marked(true);
    }

    /// <summary>Where a slot of the reader's frame, or one of its equations, stands.</summary>
    public string Place(int slot, int? equation = null) => $"frame {Reader.FrameIndex}, slot {Reader.GetSlotNumber(slot)}"
        + (equation is null ? "" : $", equation {equation}") + (IsMatrix ? "" : $", line {Reader.GetSlotLine(slot)}");

    /// <summary>Refuses a retry whose equations are not as wide as its slot, which a decoder cannot always tell.</summary>
    /// <param name="retry">The retry.</param>
    /// <param name="degree">The slot's number of users, or −1 if it is no longer known.</param>
    public void ValidateWidth(in SlotReport retry, int degree)
    {
        if (degree >= 0 && retry.Coefficients.Length != degree * retry.EquationCount)
        {
            throw Reader.Refuse($"equation 0 has {Plural.Count(retry.Coefficients.Length / retry.EquationCount, "coefficient")} "
                + $"for {Plural.Count(degree, "user")} of slot {retry.Slot}");
        }
    }

    /// <summary>Puts the outputs in place, once all of them are complete.</summary>
    public void Commit()
    {
        Flush();
        foreach (PacketOutput output in _outputs)
            output.File.Commit();
    }

    /// <summary>Keeps what a run that failed or was stopped has written, as far as it is sound.</summary>
    /// <returns>What the message must add about those lines, as sentences that each start with a space.</returns>
    public string Salvage(Exception cause)
    {
        Marked(true);
        try
        {
            if (!_outputs.Any(output => output.File.HasFailed))
                Flush();
        }
        catch (Exception failure) when (failure is IOException or OutputClosedException)
        {
            _terminal.Notice(failure.Message);
        }

        bool isDamaged = cause is FrameFileException { IsDamaged: true };
        return string.Concat(_outputs.Select(output => output.Salvage(isDamaged, _terminal)));
    }

    public void Dispose() => Reader.Dispose();

    private void Flush()
    {
        foreach (PacketOutput output in _outputs)
            output.Flush();
        foreach (PacketOutput output in _outputs)
            output.MarkWritten();
    }

    private bool Marked(bool found)
    {
        if (Reader.EarlierSlotsAreChecked)
        {
            foreach (PacketOutput output in _outputs)
                output.MarkChecked();
        }

        return found;
    }
}
