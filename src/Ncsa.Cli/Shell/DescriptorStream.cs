using System.Runtime.InteropServices;

namespace Ncsa.Cli;

/// <summary>
/// Plain read(2) and write(2) on an inherited Unix descriptor. The console's own stream hides a closed pipe, so a command would
/// run on for nobody; a FileStream keeps a private offset, so it would overwrite whatever shares the file.
/// </summary>
internal sealed partial class DescriptorStream(int descriptor, FileAccess access, string name) : SequentialStream(access)
{
    private const int OutputDescriptor = 1, ErrorDescriptor = 2;
    private const int Interrupted = 4, BrokenPipe = 32;
    private const int GetFlags = 1, CloseOnExec = 1;
    private const short Readable = 1, Writable = 4;

    // If the parent closed a descriptor, the runtime reuses its number for a pipe of its own, and marks that close-on-exec.
    private readonly int _inherited = (Control(descriptor, GetFlags) & CloseOnExec) == 0 ? descriptor : -1;

    private static int WouldBlock => OperatingSystem.IsLinux() ? 11 : 35;

    public static Stream StandardInput() =>
        OperatingSystem.IsWindows() ? Console.OpenStandardInput() : new DescriptorStream(0, FileAccess.Read, "standard input");

    public static Stream StandardOutput() => OperatingSystem.IsWindows()
        ? new WindowsOutput(isError: false)
        : new DescriptorStream(OutputDescriptor, FileAccess.Write, "standard output");

    public static Stream StandardError() => OperatingSystem.IsWindows()
        ? new WindowsOutput(isError: true)
        : new DescriptorStream(ErrorDescriptor, FileAccess.Write, "standard error");

    /// <summary>Returns once a read would not wait, or throws within a tenth of a second of a request to stop.</summary>
    public void WaitForInput(CancellationToken stop)
    {
        var request = new PollRequest(_inherited, Readable, 0);
        while (_inherited >= 0 && Poll(ref request, 1, timeout: 100) <= 0)
            stop.ThrowIfCancellationRequested();
    }

    public override int Read(Span<byte> buffer)
    {
        while (true)
        {
            nint count = SystemRead(_inherited, buffer, buffer.Length);
            if (count >= 0)
                return (int)count;

            int errno = Marshal.GetLastPInvokeError();
            if (!ShouldRetry(errno, Readable))
                throw new IOException($"Cannot read {name}: {Marshal.GetPInvokeErrorMessage(errno)}.");
        }
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint count = SystemWrite(_inherited, buffer, buffer.Length);
            if (count >= 0)
            {
                buffer = buffer[(int)count..];
                continue;
            }

            int errno = Marshal.GetLastPInvokeError();
            if (ShouldRetry(errno, Writable))
                continue;

            // Losing the log is no reason to lose the results, and there is nowhere left to say so.
            if (descriptor == ErrorDescriptor)
                return;
            throw errno == BrokenPipe && descriptor == OutputDescriptor
                ? new OutputClosedException()
                : new IOException($"Cannot write {name}: {Marshal.GetPInvokeErrorMessage(errno)}.");
        }
    }

    private bool ShouldRetry(int errno, short readiness)
    {
        if (errno != WouldBlock)
            return errno == Interrupted;

        // The parent left the descriptor non-blocking. If the wait itself fails, the next attempt says why.
        var request = new PollRequest(_inherited, readiness, 0);
        _ = Poll(ref request, 1, timeout: -1);
        return true;
    }

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    private static partial nint SystemRead(int descriptor, Span<byte> buffer, nint count);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint SystemWrite(int descriptor, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command);

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest request, nuint count, int timeout);

    private record struct PollRequest(int Descriptor, short Events, short ReturnedEvents);
}

/// <summary>Whoever was reading standard output has stopped. Let it pass: the tool then ends quietly.</summary>
internal sealed class OutputClosedException() : Exception("Standard output was closed.");
