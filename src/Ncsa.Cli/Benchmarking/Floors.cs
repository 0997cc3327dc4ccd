using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using CommunityToolkit.HighPerformance;

namespace Ncsa.Cli.Benchmarking;

/// <summary>What moving a frame's packets costs with no decoding at all, in the same kind of memory as the decoder's.</summary>
internal sealed unsafe class Floors : IDisposable
{
    // About as many lines as a core can wait for at once. Further into a long row, the processor's own prefetcher takes over.
    private const int LinesAhead = 64, MostLinesOfRow = 16, LineBytes = 64;

    private readonly RowMemory _source, _target;
    private readonly Timings _copies = new(), _scatters = new();
    private readonly int _packetBytes;
    private readonly (int A, int B, int C, int Sum)[] _steps;

    public Floors(int users, int packetBytes)
    {
        (_source, _target) = (new(users, packetBytes, onHugePages: true), new(users, packetBytes, onHugePages: true));
        _packetBytes = packetBytes;
        Source.Fill(1);
        Target.Clear();

        int[] rows = [.. Enumerable.Range(0, users)];
        new Random(1).Shuffle(rows);
        int Row(int user, int quarter) => rows[(user + ((long)users * quarter / 4)) % users];
        _steps = [.. Enumerable.Range(0, users).Select(user => (Row(user, 0), Row(user, 1), Row(user, 2), Row(user, 3)))];
    }

    public Span2D<byte> Source => _source.Rows;

    public Span2D<byte> Target => _target.Rows;

    public Timings[] Times => [_copies, _scatters];

    public void Time(int runs)
    {
        _copies.Time(this, static floors => floors.Copy(), runs);
        _scatters.Time(this, static floors => floors.Scatter(), runs);
    }

    public (double Copy, double Scatter) Seconds(double times = 1) => (times * _copies.Median, times * _scatters.Median);

    /// <summary>The least that any decoder must do: move every packet once.</summary>
    public void Copy() => NativeMemory.Copy(_source.Start, _target.Start, (nuint)_source.Length);

    /// <summary>What a random frame asks for: three scattered reads and one scattered write for each user.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scatter()
    {
        var steps = _steps;
        byte* source = _source.Start, target = _target.Start;
        long bytes = _packetBytes, fetched = Math.Min(bytes, MostLinesOfRow * LineBytes);
        int ahead = (int)Math.Max(LinesAhead / 4 * LineBytes / Math.Max(fetched, LineBytes), 2);
        for (int i = 0; i < steps.Length; i++)
        {
            var next = steps[Math.Min(i + ahead, steps.Length - 1)];
            for (long at = 0; Sse.IsSupported && at < fetched; at += LineBytes)
            {
                Sse.Prefetch0(source + (next.A * bytes) + at);
                Sse.Prefetch0(source + (next.B * bytes) + at);
                Sse.Prefetch0(source + (next.C * bytes) + at);
                Sse.Prefetch0(target + (next.Sum * bytes) + at);
            }

            var (a, b, c, sum) = steps[i];
            Add(source + (a * bytes), source + (b * bytes), source + (c * bytes), target + (sum * bytes), bytes);
        }
    }

    public void Dispose()
    {
        _source.Dispose();
        _target.Dispose();
    }

    // The last piece of a row may overlap the one before it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(byte* a, byte* b, byte* c, byte* sum, long bytes)
    {
        int piece = bytes >= Vector<byte>.Count ? Vector<byte>.Count : bytes >= sizeof(ulong) ? sizeof(ulong) : 1;
        for (long next = 0; next < bytes; next += piece)
        {
            long at = Math.Min(next, bytes - piece);
            if (piece == Vector<byte>.Count)
                (Vector.Load(a + at) ^ Vector.Load(b + at) ^ Vector.Load(c + at)).Store(sum + at);
            else if (piece == sizeof(ulong))
                *(ulong*)(sum + at) = *(ulong*)(a + at) ^ *(ulong*)(b + at) ^ *(ulong*)(c + at);
            else
                sum[at] = (byte)(a[at] ^ b[at] ^ c[at]);
        }
    }
}
