using System.IO.Hashing;
using System.Text;

namespace Ncsa.Cli;

/// <summary>Names the temporary files of an output, and removes those that a killed run has left.</summary>
/// <remarks>A run keeps its temporary file locked, and the system drops the lock however the run ends.</remarks>
internal static class HiddenFiles
{
    /// <summary>A new name beside <paramref name="target"/>. Its length does not depend on the target's.</summary>
    public static string NameBeside(string target)
    {
        string folder = Path.GetDirectoryName(target) ?? target;
        string stem = $".ncsa-{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(Path.GetFileName(target))):x16}-";
        try
        {
            foreach (string earlier in Directory.GetFiles(folder, $"{stem}*.tmp"))
                RemoveUnlessLocked(earlier);
        }
        catch (Exception exception) when (FileError.Is(exception))
        {
            // A folder that cannot be listed may still be written.
        }

        return Path.Join(folder, $"{stem}{Guid.NewGuid():N}.tmp");
    }

    private static void RemoveUnlessLocked(string path)
    {
        try
        {
            File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception exception) when (FileError.Is(exception))
        {
            // Its run is still going, or it is someone else's.
        }
    }
}
