using System.Buffers;

namespace Ncsa.Decode.Files;

/// <summary>Knows by their first bytes the files that are often given in place of a frame file.</summary>
internal static class OtherFormats
{
    private const string Mat =
        "this is a .mat file of MATLAB or Octave. In Octave: load(FILE); ncsa_decode(matrix, payloads, slots)";
    private const string Matrix = "'ncsa decode' reads it with its payloads in a second file, given by --payloads FILE";

    private static readonly SearchValues<byte> Sizes = SearchValues.Create("0123456789 \t"u8);

    /// <summary>What the file is and how to read it, as a clause, or null if it is none of them.</summary>
    public static string? Advise(ReadOnlySpan<byte> start) =>
        start.StartsWith("PK\x03\x04"u8)
            ? "this is an .npz or zip archive. In Python: d = numpy.load(FILE); ncsa.decode(d[\"matrix\"], d[\"payloads\"]), "
                + "or for a sparse one ncsa.decode(scipy.sparse.load_npz(FILE), payloads)"
        : start is [0x93, (byte)'N', (byte)'U', ..] ? "this is an .npy file. In Python: ncsa.decode(numpy.load(FILE), payloads)"
        : start.StartsWith("MATLAB "u8) || start.StartsWith("# Created by Octave"u8) || start.StartsWith("Octave-1-"u8) ? Mat
        : start is [0x89, (byte)'H', (byte)'D', ..] ? "this is an HDF5 file. Load and decode its arrays in Python or Octave"
        : start is [0x28, 0xB5, 0x2F, 0xFD, ..] or [0xFD, (byte)'7', (byte)'z', ..] or [(byte)'B', (byte)'Z', (byte)'h', ..]
            ? "this is compressed with zstd, xz or bzip2, and only gzip is read. Decompress it into a pipe"
        : start.StartsWith("%%MatrixMarket"u8) ? $"this is a Matrix Market file. {Matrix}"
        : IsAlist(start) ? $"this looks like an alist file. {Matrix}"
        : null;

    private static bool IsAlist(ReadOnlySpan<byte> start) =>
        start.IndexOfAnyExcept(Sizes) is > 2 and int end && start[end] is (byte)'\r' or (byte)'\n';
}
