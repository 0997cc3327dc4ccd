namespace Ncsa.Model;

/// <summary>A text file that holds a degree distribution.</summary>
internal static class DegreeFile
{
    // Room for every degree at full precision.
    private const int MostCharacters = 1 << 22;

    /// <summary>Whether text that is no distribution was meant as a path.</summary>
    public static bool IsMeant(string text) =>
        File.Exists(text) || Path.GetExtension(text).ToUpperInvariant() is ".TXT" or ".CSV" or ".TSV" or ".DAT" or ".JSON";

    /// <exception cref="FormatException">The file cannot be read, or holds no distribution.</exception>
    public static DegreeDistribution Read(string path)
    {
        try
        {
            using var reader = new StreamReader(path);
            char[] text = new char[MostCharacters + 1];
            int length = reader.ReadBlock(text);
            return length <= MostCharacters
                ? DegreeDistribution.FromText(new(text, 0, length))
                : throw new FormatException($"The file has more than {MostCharacters} characters.");
        }
        catch (Exception error) when (error is FormatException or IOException or UnauthorizedAccessException)
        {
            bool isMissing = error is FileNotFoundException or DirectoryNotFoundException;
            throw new FormatException($"{path}: {(isMissing ? "There is no such file." : error.Message)}", error);
        }
    }
}
