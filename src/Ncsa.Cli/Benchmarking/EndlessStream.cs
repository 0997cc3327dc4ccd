using System.Runtime.CompilerServices;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Cli.Benchmarking;

/// <summary>The slots of a workload without frames, made as needed, and a check of what a window makes of them.</summary>
internal sealed class EndlessStream(Workload workload, ulong seed)
{
    private readonly RunGenerator _generator = new(workload.ToAsynchronousTraffic(), seed);
    private readonly byte[] _sent = new byte[workload.PacketBytes];
    private ulong[] _ids = [];
    private long _users, _lost;
    private bool _isWrong;

    public long Recovered { get; private set; }

    /// <summary>Whether, since <see cref="Begin"/>, each packet was either recovered as it was sent or reported lost.</summary>
    public bool IsVerified => !_isWrong && Recovered + _lost == _users;

    public WindowDecoder CreateDecoder(Kernel? kernel, int? maxPacketsPerCall = null)
    {
        var options = new WindowOptions { Window = workload.Window, Kernel = kernel };
        return new(
            _generator.Traffic.PhysicalLayer.Field, workload.PacketBytes,
            maxPacketsPerCall is int cap ? options with { MaxPacketsPerCall = cap } : options);
    }

    public void Begin(long users)
    {
        _generator.Begin(index: 0, workload.PacketBytes, users);
        (_users, Recovered, _lost, _isWrong) = (users, 0, 0, false);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryNext(int maxSlots, out SlotBatch slots)
    {
        if (!_generator.TryNext(maxSlots, out slots))
            return false;

        ReadOnlySpan<ulong> users = slots.Ids;
        if (_ids.Length < users.Length)
            _ids = new ulong[2 * users.Length];
        Span<ulong> ids = _ids.AsSpan(0, users.Length);
        for (int i = 0; i < users.Length; i++)
            ids[i] = SpreadIds.IdOf((long)users[i]);
        slots = slots with { Ids = ids };
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Check(WindowEvents events)
    {
        for (int i = 0; i < events.RecoveredCount; i++)
        {
            WindowPacket packet = events.GetPacket(i);
            _generator.GetPacket(index: 0, SpreadIds.UserOf(packet.User) & long.MaxValue, _sent);
            _isWrong |= !packet.Packet.SequenceEqual(_sent);
        }
        Recovered += events.RecoveredCount;
        _lost += events.Lost.Length;
    }
}
