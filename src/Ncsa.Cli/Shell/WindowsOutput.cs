using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using System.Text;

namespace Ncsa.Cli;

/// <summary>
/// Standard output or error on Windows, for UTF-8. The console's own stream hides a closed pipe, and shows bytes in a code page
/// that is shared with the shell. This one gives a console characters, so that the code page neither matters nor changes.
/// </summary>
[SupportedOSPlatform("windows")]
internal sealed partial class WindowsOutput(bool isError) : SequentialStream(FileAccess.Write)
{
    private const int OutputHandle = -11, ErrorHandle = -12;
    private const int BrokenPipe = 109, PipeIsClosing = 232, PipeNotConnected = 233;
    private const uint EscapeSequences = 4;
    private const int ConsoleChunk = 4096;

    private readonly nint _handle = GetStdHandle(isError ? ErrorHandle : OutputHandle);

    // It keeps the start of a character whose end comes with the next write.
    private readonly Decoder _utf8 = Encoding.UTF8.GetDecoder();

    /// <summary>Has the console of standard error obey escape sequences. False if it cannot.</summary>
    public static bool TryEnableRedrawing() => GetStdHandle(ErrorHandle) is var console
        && GetConsoleMode(console, out uint mode) && SetConsoleMode(console, mode | EscapeSequences);

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        // Losing the log is no reason to lose the results, and there is nowhere left to say so.
        if ((GetConsoleMode(_handle, out _) ? TryWriteCharacters(buffer) : TryWriteBytes(buffer)) || isError)
            return;

        int error = Marshal.GetLastPInvokeError();
        throw error is BrokenPipe or PipeIsClosing or PipeNotConnected
            ? new OutputClosedException()
            : new IOException($"Cannot write standard output: {Marshal.GetPInvokeErrorMessage(error).TrimEnd('.')}.");
    }

    private bool TryWriteBytes(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty && WriteFile(_handle, bytes, bytes.Length, out int written, overlapped: 0))
            bytes = bytes[written..];
        return bytes.IsEmpty;
    }

    private bool TryWriteCharacters(ReadOnlySpan<byte> bytes)
    {
        Span<char> buffer = stackalloc char[ConsoleChunk];
        while (!bytes.IsEmpty)
        {
            _utf8.Convert(bytes, buffer, flush: false, out int used, out int count, out _);
            bytes = bytes[used..];
            for (Span<char> text = buffer[..count]; !text.IsEmpty; text = text[count..])
            {
                if (!WriteConsole(_handle, text, text.Length, out count, reserved: 0))
                    return false;
            }
        }

        return true;
    }

    [LibraryImport("kernel32")]
    private static partial nint GetStdHandle(int which);

    [LibraryImport("kernel32")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool GetConsoleMode(nint console, out uint mode);

    [LibraryImport("kernel32")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool SetConsoleMode(nint console, uint mode);

    [LibraryImport("kernel32", SetLastError = true)]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool WriteFile(nint file, ReadOnlySpan<byte> bytes, int count, out int written, nint overlapped);

    [LibraryImport("kernel32", EntryPoint = "WriteConsoleW", SetLastError = true, StringMarshalling = StringMarshalling.Utf16)]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool WriteConsole(nint console, ReadOnlySpan<char> text, int count, out int written, nint reserved);
}
