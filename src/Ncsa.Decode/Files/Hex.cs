using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ncsa.Decode.Files;

/// <summary>Payloads to and from hexadecimal, eight bytes at a step.</summary>
/// <remarks>
/// <see cref="Convert"/> is as fast once warm, but it spends most of a short run in tiered compilation's instrumented code,
/// which made it the largest cost of reading a file. These are inlined into callers that are optimised from the start.
/// </remarks>
internal static class Hex
{
    private const int Step = 8;

    private static ReadOnlySpan<byte> Digits => "0123456789abcdef"u8;

    /// <summary>Fills <paramref name="bytes"/> from twice as many digits in either case. False if one is not a digit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryDecode(ReadOnlySpan<byte> digits, Span<byte> bytes)
    {
        if (bytes.Length < Step || !Vector128.IsHardwareAccelerated)
            return Convert.FromHexString(digits, bytes, out _, out _) == OperationStatus.Done;

        Vector128<byte> valid = Vector128<byte>.AllBitsSet;
        for (int next = 0; next < bytes.Length; next += Step)
        {
            // The last step overlaps the one before, so no tail is left.
            int at = Math.Min(next, bytes.Length - Step);
            var text = Vector128.Create(digits.Slice(2 * at, 2 * Step));
            Vector128<byte> figure = text - Vector128.Create((byte)'0');
            Vector128<byte> letter = (text | Vector128.Create((byte)0x20)) - Vector128.Create((byte)'a');
            var isFigure = Vector128.LessThan(figure, Vector128.Create((byte)10));
            valid &= isFigure | Vector128.LessThan(letter, Vector128.Create((byte)6));

            Vector128<ushort> pairs =
                Vector128.ConditionalSelect(isFigure, figure, letter + Vector128.Create((byte)10)).AsUInt16();
            pairs = (pairs << 4) | (pairs >> 8);
            BinaryPrimitives.WriteUInt64LittleEndian(bytes[at..], Vector128.Narrow(pairs, pairs).AsUInt64().ToScalar());
        }

        return valid == Vector128<byte>.AllBitsSet;
    }

    /// <summary>Writes two lower-case digits for each of <paramref name="bytes"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Encode(ReadOnlySpan<byte> bytes, Span<byte> digits)
    {
        if (bytes.Length < Step || !Vector128.IsHardwareAccelerated)
        {
            Convert.TryToHexStringLower(bytes, digits, out _);
            return;
        }

        for (int next = 0; next < bytes.Length; next += Step)
        {
            int at = Math.Min(next, bytes.Length - Step);
            Vector128<ushort> wide =
                Vector128.WidenLower(Vector128.CreateScalar(BinaryPrimitives.ReadUInt64LittleEndian(bytes[at..])).AsByte());
            Vector128<byte> nibbles = ((wide >> 4) | (wide << 8)).AsByte() & Vector128.Create((byte)0xF);
            Vector128.ShuffleNative(Vector128.Create(Digits), nibbles).CopyTo(digits[(2 * at)..]);
        }
    }
}
