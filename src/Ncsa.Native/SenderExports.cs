using System.Runtime.InteropServices;
using System.Text;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Native;

internal static unsafe class SenderExports
{
    // The last distribution and its text, so that a sender parses it once.
    [ThreadStatic]
    private static (byte[] Text, DegreeDistribution Degrees)? s_last;

    [UnmanagedCallersOnly(EntryPoint = "ncsa_seal")]
    public static Status Seal(byte* body, nuint bodyBytes, nuint copies, long start, nuint positions, byte* packet, int* drawn)
    {
        try
        {
            int length = Arguments.Count(bodyBytes, "The body's length", Limits.MaxPacketBytes - Tag.Bytes);
            int count = Arguments.Count(copies, "copies", Tag.MaxCopies);
            Tag.Seal(
                Arguments.Array(body, length, "body"),
                count,
                start,
                Arguments.Count(positions, "positions"),
                Arguments.Array(packet, Tag.Bytes + length, "packet"),
                Arguments.Array(drawn, count, "drawn"));
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_draw_copies")]
    public static Status DrawCopies(byte* degrees, double uniform, nuint* copies)
    {
        try
        {
            Arguments.Clear(copies, "copies");
            if (degrees is null)
                throw new ArgumentException("degrees is null.");
            ReadOnlySpan<byte> text = MemoryMarshal.CreateReadOnlySpanFromNullTerminated(degrees);
            if (s_last is not { } last || !text.SequenceEqual(last.Text))
                s_last = last = (text.ToArray(), DegreeDistribution.Parse(Encoding.UTF8.GetString(text)));
            *copies = (nuint)last.Degrees.Draw(uniform);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }
}
