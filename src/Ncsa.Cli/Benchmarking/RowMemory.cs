using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;

namespace Ncsa.Cli.Benchmarking;

/// <summary>Rows of bytes without gaps, which start on a page and may pass 2 GiB.</summary>
internal sealed unsafe partial class RowMemory : IDisposable
{
    private const int HugePageBytes = 2 << 20, HugePageAdvice = 14;

    private readonly int _rows, _rowBytes;

    /// <param name="rows">How many rows.</param>
    /// <param name="rowBytes">The length of each.</param>
    /// <param name="onHugePages">Whether to ask for the pages that the decoder keeps its own large buffers on.</param>
    public RowMemory(int rows, int rowBytes, bool onHugePages = false)
    {
        (_rows, _rowBytes, Length) = (rows, rowBytes, (long)rows * rowBytes);
        onHugePages &= OperatingSystem.IsLinux() && Length >= 2 * HugePageBytes;
        int alignment = onHugePages ? HugePageBytes : Environment.SystemPageSize;
        Start = (byte*)NativeMemory.AlignedAlloc((nuint)Length, (nuint)alignment);
        if (onHugePages)
            _ = Advise(Start, (nuint)Length, HugePageAdvice);
    }

    public byte* Start { get; private set; }

    public long Length { get; }

    public Span2D<byte> Rows => new(Start, _rows, _rowBytes, pitch: 0);

    public Span<byte> Slice(int firstRow, int rows) => new(Start + ((long)firstRow * _rowBytes), rows * _rowBytes);

    public void Dispose()
    {
        NativeMemory.AlignedFree(Start);
        Start = null;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* start, nuint bytes, int advice);
}
