using System.Globalization;

namespace Ncsa.Decode;

/// <summary>
/// <see cref="DecoderKind.Gaussian"/> refused a frame, before any work, because its dense system would pass
/// <c>MaxDenseBytes</c>. The decoder can go on to other frames.
/// </summary>
public sealed class FrameTooLargeException : ArgumentException
{
    internal FrameTooLargeException(Frame frame, long bytesNeeded, long maxBytes)
        : base(Describe(frame, bytesNeeded, maxBytes)) => BytesNeeded = bytesNeeded;

    /// <summary>The least <c>MaxDenseBytes</c> that admits the frame.</summary>
    public long BytesNeeded { get; }

    private static string Describe(Frame frame, long bytesNeeded, long maxBytes)
    {
        // Rounded apart, so that the two sizes never read the same.
        string needed = Size(bytesNeeded, MidpointRounding.ToPositiveInfinity), limit = Size(maxBytes, MidpointRounding.ToZero);
        FormattableString shape = $"{frame.EquationCount:N0} equations in {frame.UserCount:N0} users";
        return $"Dense elimination of {FormattableString.Invariant(shape)} needs {needed}, and the limit is {limit}.";
    }

    private static string Size(long bytes, MidpointRounding rounding)
    {
        string[] units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
        int unit = (int)long.Log2(bytes) / 10;
        double value = Math.Round(Math.ScaleB(bytes, -10 * unit), 1, rounding);
        return string.Create(CultureInfo.InvariantCulture, $"{value} {units[unit]}");
    }
}
