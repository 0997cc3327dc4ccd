using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Solving;

/// <summary>The caller's memory for a frame's packets: flat, a matrix, or none.</summary>
internal readonly unsafe struct CallerPackets
{
    private readonly Memory<byte> _flat;
    private readonly Memory2D<byte> _matrix;
    private readonly bool _isMatrix;

    public CallerPackets(Memory<byte> flat) => (_flat, IsGiven) = (flat, true);

    public CallerPackets(Memory2D<byte> matrix) => (_matrix, _isMatrix, IsGiven) = (matrix, true, true);

    public bool IsGiven { get; }

    public MemoryHandle Pin() => _matrix.IsEmpty ? _flat.Pin() : _matrix.Pin();

    public ReadOnlySpan<byte> Row(int user, int packetBytes) =>
        _matrix.IsEmpty ? _flat.Span.Slice(user * packetBytes, packetBytes) : _matrix.Span.GetRowSpan(user);

    public ReadOnlyMemory<byte> RowMemory(int user, int packetBytes) =>
        _matrix.IsEmpty ? _flat.Slice(user * packetBytes, packetBytes)
        : _matrix.Slice(user, 0, 1, packetBytes).TryGetMemory(out Memory<byte> row) ? row
        : Row(user, packetBytes).ToArray();

    public ReadOnlySpan2D<byte> Matrix(int userCount, int packetBytes) => _matrix.IsEmpty || userCount == 0
        ? ReadOnlySpan2D<byte>.DangerousCreate(in MemoryMarshal.GetReference(_flat.Span), userCount, packetBytes, pitch: 0)
        : _matrix.Span.Slice(0, 0, userCount, packetBytes);

    /// <summary>The rows of the memory, which is pinned, if they suit the frame.</summary>
    /// <exception cref="ArgumentException">They do not.</exception>
    public Rows RowsFor(Frame frame)
    {
        (int users, int bytes) = (frame.UserCount, frame.PacketBytes);
        long needed = (long)users * bytes;
        if (!_isMatrix && _flat.Length < needed)
            throw Unsuitable($"{users} packets of {bytes} bytes need {needed} bytes, but the buffer has {_flat.Length}.");
        if (_isMatrix && (needed > 0 || !_matrix.IsEmpty) && (_matrix.Height < users || _matrix.Width != bytes))
            throw Unsuitable($"{users} packets of {bytes} bytes do not fit {_matrix.Height} rows of {_matrix.Width} bytes.");

        Rows rows = _isMatrix
            ? Rows.Of(_matrix.Span)
            : new((byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(_flat.Span)), bytes);
        return needed > 0 && frame.Payloads.Overlaps(rows.First, rows[users - 1] + bytes - rows.First)
            ? throw Unsuitable("The packet buffer overlaps the frame's payloads.")
            : rows;
    }

    private static ArgumentException Unsuitable(string message, string parameter = "packets") => new(message, parameter);
}
