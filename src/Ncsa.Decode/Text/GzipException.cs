namespace Ncsa.Decode.Text;

/// <summary>Gzip data is not whole.</summary>
internal sealed class GzipException(bool isCutShort)
    : FormatException(isCutShort ? "the gzip data is truncated." : "the gzip data is damaged.")
{
    /// <summary>Whether the data only ends early, so that nothing speaks against the text that came out of it.</summary>
    public bool IsCutShort => isCutShort;
}
