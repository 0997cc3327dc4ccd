using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>
/// Does a plan's payload work: each packet is written once, by one fused combination of payloads and earlier packets.
/// </summary>
internal sealed unsafe class Replayer(WorkerTeam team) : IParallelJob, IDisposable
{
    // Less work than this is done before another thread could have joined in.
    private const long BytesPerThread = 32 * 1024;

    // This many packet bytes stay in one core's caches, and fetching them from another's costs more than that core adds.
    private const long FrameBytesPerThread = 6 << 20;
    private const long CacheBytes = 32 << 20;

    private readonly ProgramBuffer?[] _buffers = new ProgramBuffer?[team.Size];
    private Planner _planner = null!;
    private Decoding _decoding = null!;
    private long _rowOperations;
    private int _next;
    private int _end;
    private int _share;

    /// <summary>Runs the plan from a step to its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(Planner planner, Decoding decoding, int first)
    {
        if (decoding.Frame.PacketBytes == 0)
            return;

        long stepBytes = Math.Max(decoding.Frame.PacketBytes, 64);
        bool shares = team.PartsFor(decoding.Frame.UserCount * stepBytes, FrameBytesPerThread) > 1;
        for (int i = 0; shares && i < planner.LargeIterations.Count; i++)
        {
            (int start, int end) = planner.LargeIterations.Items[i];
            int parts = Math.Min(team.PartsFor((end - start) * stepBytes, BytesPerThread), end - start);
            if (start < first || parts < 2)
                continue;
            decoding.RowOperations += Replay(planner, decoding, 0, first, start);
            Share(planner, decoding, start, first = end, parts);
        }

        decoding.RowOperations += Replay(planner, decoding, 0, first, planner.Plan.Count);
    }

    void IParallelJob.Execute(int part)
    {
        long rowOperations = 0;
        while (Interlocked.Add(ref _next, _share) - _share is var first && first < _end)
            rowOperations += Replay(_planner, _decoding, part, first, Math.Min(first + _share, _end));
        Interlocked.Add(ref _rowOperations, rowOperations);
    }

    public void Dispose()
    {
        foreach (ProgramBuffer? buffer in _buffers)
            buffer?.Dispose();
    }

    /// <summary>
    /// Runs independent steps on several threads, which take them in small shares so that a slow one holds nobody up.
    /// </summary>
    private void Share(Planner planner, Decoding decoding, int first, int end, int parts)
    {
        (_planner, _decoding, _next, _end, _rowOperations) = (planner, decoding, first, end, 0);
        _share = Math.Clamp((end - first) / (4 * parts), 1, 4 * ProgramBuffer.MaxSteps);
        for (int part = 0; part < parts; part++)
            _buffers[part] ??= new ProgramBuffer();
        team.Run(this, parts);
        decoding.RowOperations += _rowOperations;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Replay(Planner planner, Decoding decoding, int part, int first, int end)
    {
        Frame frame = decoding.Frame;
        ProgramBuffer buffer = _buffers[part] ??= new ProgramBuffer();
        ref RowProgram program = ref buffer.Program;
        program.Length = (nuint)frame.PacketBytes;
        program.BypassCache = (long)frame.UserCount * frame.PacketBytes > CacheBytes;
        long rowOperations = 0;
        for (; first < end; first += program.Count)
        {
            planner.Expand(first, end, frame.Payloads.Rows, decoding.Packets, ref program);
            decoding.Engine.Run(program);
            rowOperations += buffer.TermCount;
        }

        return rowOperations;
    }
}
