using Ncsa.Input;

namespace Ncsa.Decode.Files;

/// <summary>Follows how much of a file has passed a gzip checksum, which comes only at the end of each member.</summary>
internal sealed class ChecksumWatch : IDisposable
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

    /// <summary>The error for gzip data that broke off at a line.</summary>
    public FrameFileException Explain(GzipException fault, long line) =>
        fault.IsCutShort ? new(line, "the gzip data is truncated") : Damage("damaged");

    /// <summary>Damage can show as a fault in the text long before the checksum, so this reads on to see which it is.</summary>
    public FrameFileException Explain(FrameFileException fault)
    {
        try
        {
            Text.Gzip?.SkipToChecksum(_file.CanSeek ? long.MaxValue : MostSkippedInPipe);
            return fault;
        }
        catch (GzipException damage)
        {
            return Damage(damage.IsCutShort ? $"damaged, or cut short after a fault on line {fault.Line}" : "damaged");
        }
    }

    public void Dispose() => Text.Dispose();

    private FrameFileException Damage(string state) =>
        new(_uncheckedLine, $"the gzip data is {state}, and nothing from this line on can be trusted") { IsDamaged = true };
}
