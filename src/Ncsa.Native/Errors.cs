using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary><c>ncsa_status</c>.</summary>
internal enum Status { Ok, Argument, Handle, Slot, Limit, State, Memory, Load, Internal }

/// <summary>A failure that the C library finds itself, and that no exception of the framework stands for.</summary>
internal sealed class RefusalException(Status status, string message) : Exception(message)
{
    public Status Status => status;
}

/// <summary>Turns exceptions into a status and the calling thread's error text.</summary>
internal static unsafe class Errors
{
    private const int MaxTextBytes = 1024;

    [ThreadStatic]
    private static byte[]? s_text;

    [UnmanagedCallersOnly(EntryPoint = "ncsa_last_error")]
    public static byte* LastError() => (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(s_text ?? ""u8));

    /// <summary>Never throws: an exception that left an export would end the host process.</summary>
    public static Status Report(Exception error)
    {
        try
        {
            s_text ??= GC.AllocateArray<byte>(MaxTextBytes, pinned: true);
            Utf8.FromUtf16(Describe(error), s_text.AsSpan(..^1), out _, out int length);
            s_text[length] = 0;
        }
        catch (OutOfMemoryException)
        {
            Array.Clear(s_text ?? []);
        }

        return error switch
        {
            RefusalException refusal => refusal.Status,
            ObjectDisposedException => Status.Handle,
            InvalidSlotException { ExceedsLimit: true } or FrameTooLargeException => Status.Limit,
            InvalidSlotException or InvalidRowException => Status.Slot,
            OutOfMemoryException => Status.Memory,
            ArgumentException or FormatException or IOException or UnauthorizedAccessException => Status.Argument,
            InvalidOperationException => Status.State,
            _ => Status.Internal,
        };
    }

    // The framework appends the name of a C# parameter, which means nothing in C.
    private static ReadOnlySpan<char> Describe(Exception error) =>
        error.Message.IndexOf(" (Parameter '", StringComparison.Ordinal) is >= 0 and int end
            ? error.Message.AsSpan(0, end)
            : error.Message;
}
