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

    public WindowDecoder CreateDecoder(Kernel? kernel, WindowMode mode = WindowMode.Plain, int? maxPacketsPerCall = null) =>
        new(_generator.Traffic.PhysicalLayer.Field, workload.PacketBytes, new WindowOptions
        {
            Window = workload.Window,
            Kernel = kernel,
            MaxPacketsPerCall = maxPacketsPerCall ?? int.MaxValue,
            Retries = mode == WindowMode.Retries,
            Verify = mode == WindowMode.Verify,
        });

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
        _isWrong |= !events.Events.ContradictingSlots.IsEmpty;
    }
}
