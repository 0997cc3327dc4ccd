using System.Globalization;

namespace Ncsa.Cli;

/// <summary>
/// An unbuffered output that appears whole or not at all. Bytes go to a temporary file beside the target, which
/// <see cref="Commit"/> renames over it; disposing without a commit leaves the target as it was. Devices, pipes and standard
/// output cannot be replaced, so they are written directly. Open it before long work, so that a bad path fails at once.
/// A live output differs in that its unfinished file has a plain name, and stays.
/// </summary>
internal sealed class OutputFile : SequentialStream
{
    private const int MaxLinks = 40;

    private readonly string _path;
    private readonly Stream _stream;
    private readonly (string Temporary, string Target)? _rename;
    private bool _isKept;

    private OutputFile(string path, Stream stream, (string, string)? rename = null)
        : base(FileAccess.Write) => (_path, _stream, _rename) = (path, stream, rename);

    /// <summary>Whether the bytes go to standard output, which then has no room for a report.</summary>
    public bool IsStandardOutput { get; private init; }

    /// <summary>Whether the bytes go to an ordinary file, so that they can still be taken back.</summary>
    public bool IsProvisional => _rename is not null;

    /// <summary>Whether a write has failed, so that the last bytes may be missing.</summary>
    public bool HasFailed { get; private set; }

    private string? LivePlace { get; init; }

    private static StringComparison NameComparison =>
        OperatingSystem.IsWindows() ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;

    /// <summary>Opens <paramref name="path"/>, or standard output for null and <c>-</c>.</summary>
    /// <param name="path">As the user gave it.</param>
    /// <param name="terminal">Where standard output is.</param>
    /// <param name="isLive">
    /// For a run that may never end. Bytes go at once to where <see cref="CommitPartial"/> would put them, and outlast a signal.
    /// </param>
    public static OutputFile Open(string? path, Terminal terminal, bool isLive = false)
    {
        path ??= "-";
        try
        {
            string target = path == "-" ? "/dev/stdout" : FollowLinks(path);
            return DescriptorNamedBy(target) switch
            {
                1 => new(path, terminal.Output) { IsStandardOutput = true },
                int descriptor => new(path, new DescriptorStream(descriptor, FileAccess.Write, $"'{path}'")),
                null => OpenSpecial(target) is { } special ? new(path, special) : OpenBeside(path, target, isLive),
            };
        }
        catch (Exception exception) when (FileError.Is(exception))
        {
            throw FileError.Writing(path, exception);
        }
    }

    /// <summary>Whether two paths lead to the same place, so that writing one would replace the other.</summary>
    public static bool SameTarget(string first, string second) =>
        first != "-" && second != "-" && FollowLinks(first) is var target
        && target != "/dev/null" && !IsWindowsDevice(target)
        && target.Equals(FollowLinks(second), NameComparison);

    public static void TryDelete(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception exception) when (FileError.Is(exception))
        {
            // Cleaning up follows some other failure, which is the one to report.
        }
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            _stream.Write(buffer);

            // Not even a full disk takes back the work of a run that cannot be repeated.
            _isKept |= LivePlace is not null && !buffer.IsEmpty;
        }
        catch (Exception exception)
        {
            HasFailed = true;
            if (_stream is FileStream && FileError.Is(exception))
                throw FileError.Writing(_path, exception);
            throw;
        }
    }

    /// <summary>Puts the file in place. Flush any writer on top of this stream first.</summary>
    public void Commit()
    {
        if (_rename is var (temporary, target))
            MoveIntoPlace(temporary, target);
    }

    /// <summary>
    /// Keeps what a failed run has written, beside the target if that exists. Returns where, or null if there is no file to keep.
    /// </summary>
    /// <param name="maxBytes">How much of it to keep.</param>
    public string? CommitPartial(long maxBytes = long.MaxValue)
    {
        _isKept &= maxBytes > 0;
        if (_rename is not var (temporary, target) || (HasFailed && LivePlace is null) || Math.Min(_stream.Length, maxBytes) == 0)
            return null;

        _stream.SetLength(Math.Min(_stream.Length, maxBytes));
        string place = LivePlace ?? FreePlace(_path);
        MoveIntoPlace(temporary, place == _path ? target : place);
        return place;
    }

    protected override void Dispose(bool disposing)
    {
        if (!IsStandardOutput)
            _stream.Dispose();
        if (_rename is var (temporary, _))
        {
            if (!_isKept)
                TryDelete(temporary);
            Interruption.Forget(temporary);
        }

        base.Dispose(disposing);
    }

    private void MoveIntoPlace(string temporary, string target)
    {
        try
        {
            // The old contents may go only once the new ones would survive a power cut.
            ((FileStream)_stream).Flush(flushToDisk: File.Exists(target));
            _stream.Dispose();
            if (temporary != target)
                File.Move(temporary, target, overwrite: true);
            _isKept = true;
        }
        catch (Exception exception) when (FileError.Is(exception))
        {
            throw FileError.Writing(_path, exception);
        }
    }

    /// <summary>The path itself, or else the first name for a partial result beside it that is not taken.</summary>
    private static string FreePlace(string path)
    {
        string place = path;
        for (int attempt = 1; Path.Exists(place); attempt++)
            place = attempt == 1 ? $"{path}.partial" : $"{path}.partial{attempt}";
        return place;
    }

    /// <summary>The path with every link resolved, so that a link is written through and not replaced.</summary>
    private static string FollowLinks(string path, int followed = 0)
    {
        path = Path.GetFullPath(path);
        if (DescriptorNamedBy(path) is not null || IsWindowsDevice(path) || Path.GetDirectoryName(path) is not { } parent)
            return path;
        if (followed > MaxLinks)
            throw new IOException("too many levels of symbolic links");

        parent = FollowLinks(parent, followed);
        path = Path.Join(parent, Path.GetFileName(path));
        return new FileInfo(path).LinkTarget is { } link ? FollowLinks(Path.Combine(parent, link), followed + 1) : path;
    }

    /// <summary>Whether a full path is that of NUL, CON, a named pipe or the like, none of which is in any directory.</summary>
    private static bool IsWindowsDevice(string path) => OperatingSystem.IsWindows()
        && path.StartsWith(@"\\.\", StringComparison.Ordinal) && !path.Contains(@":\", StringComparison.Ordinal);

    private static int? DescriptorNamedBy(string path) => path switch
    {
        "/dev/stdout" => 1,
        "/dev/stderr" => 2,
        _ when Path.GetDirectoryName(path) is "/dev/fd" or "/proc/self/fd"
            && int.TryParse(Path.GetFileName(path), CultureInfo.InvariantCulture, out int descriptor) => descriptor,
        _ => null,
    };

    /// <summary>
    /// Opens an existing device or pipe. For an ordinary file it returns null, having checked the right to write.
    /// </summary>
    private static FileStream? OpenSpecial(string target)
    {
        if (!IsWindowsDevice(target) && !Path.Exists(target))
            return null;

        var stream = new FileStream(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        if (!stream.CanSeek || IsWindowsDevice(target))
            return stream;

        try
        {
            // The runtime does not tell a file's type, but only an ordinary file can be truncated.
            if (stream.Length == 0)
                stream.SetLength(0);
        }
        catch (IOException)
        {
            return stream;
        }

        stream.Dispose();
        return null;
    }

    private static OutputFile OpenBeside(string path, string target, bool isLive)
    {
        string? live = !isLive ? null : Path.Exists(target) ? FreePlace(target) : path;
        string hidden = HiddenFiles.NameBeside(target), temporary = live == path ? target : live ?? hidden;
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, BufferSize = 0 };
        options.Share = (isLive ? FileShare.Read : FileShare.None) | (OperatingSystem.IsWindows() ? FileShare.Delete : 0);
        if (!OperatingSystem.IsWindows() && File.Exists(target))
            options.UnixCreateMode = File.GetUnixFileMode(target);

        if (!isLive)
            Interruption.RemoveOnExit(temporary);
        var stream = new FileStream(temporary, options);
        if (!OperatingSystem.IsWindows() && options.UnixCreateMode is UnixFileMode mode)
            UnixPermissions.Inherit(stream.SafeFileHandle, target, mode);
        return new(path, stream, (temporary, target)) { LivePlace = live };
    }
}
