using Ncsa.Decode.Text;

namespace Ncsa.Decode.Files;

/// <summary>Follows how much of a file has passed a gzip checksum, which comes only at the end of each member.</summary>
/// <remarks>The one rule for damaged gzip: whatever follows the last checksum that held cannot be trusted.</remarks>
internal sealed class ChecksumWatch
{
    // A pipe may never end, and its writer should still learn of a fault.
    private const long MostSkippedInPipe = 1 << 30;

    private readonly Stream _file;
    private long _earlierObjects;
    private long _checkedObjects;
    private long _uncheckedLine = 1;

    public ChecksumWatch(Stream file, Func<long> line)
    {
        _file = file;
        Text = new TextSource(file, onChecked: () => (_checkedObjects, _uncheckedLine) = (ObjectCount, line()));
    }

    public TextSource Text { get; }

    /// <summary>The slots that have been read and the frames that have been started, in the whole file.</summary>
    public long ObjectCount { get; set; }

    public bool EarlierSlotsAreChecked => Text.Gzip is null || _earlierObjects <= _checkedObjects;

    public bool IsAllChecked => ObjectCount == _checkedObjects;

    public void StartRead() => _earlierObjects = ObjectCount;

    /// <summary>The error for a fault. Damage can show in the text long before the checksum, so this reads on to see.</summary>
    /// <param name="fault">A fault in the text or in the gzip data.</param>
    /// <param name="line">The line that the text has reached.</param>
    public FrameFileException Explain(FormatException fault, long line)
    {
        if (fault is not FrameFileException inText)
            return fault is GzipException { IsCutShort: true } ? new(line, "the gzip data is truncated") : Damage("damaged");

        try
        {
            Text.Gzip?.SkipToChecksum(_file.CanSeek ? long.MaxValue : MostSkippedInPipe);
            return inText;
        }
        catch (GzipException damage)
        {
            return Damage(damage.IsCutShort ? $"damaged, or cut short after a fault on line {inText.Line}" : "damaged");
        }
    }

    private FrameFileException Damage(string state) =>
        new(_uncheckedLine, $"the gzip data is {state}, and nothing from this line on can be trusted") { IsDamaged = true };
}
