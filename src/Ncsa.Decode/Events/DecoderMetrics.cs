using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Events;

/// <summary>One decoder's part in the meter <c>Ncsa</c>. With no listener, a call costs it three tests of a flag.</summary>
/// <param name="kind">The value of the tag <c>ncsa.decoder</c>.</param>
internal sealed class DecoderMetrics(string kind)
{
    private readonly Instruments? _instruments = IsSupported ? Instruments.Shared : null;
    private long _backlog;

    // The runtime's own switch. Programs that start for one decode turn it off, since a first meter takes milliseconds.
    private static bool IsSupported =>
        !AppContext.TryGetSwitch("System.Diagnostics.Metrics.Meter.IsSupported", out bool on) || on;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(long slots, long recovered, long lost)
    {
        if (_instruments is { HaveListener: true })
            _instruments.Add(kind, slots, recovered, lost);
    }

    /// <summary>Says how many of its slots wait. A decoder that ends says 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetBacklog(long slots)
    {
        if (slots != _backlog && _instruments is not null)
            Interlocked.Add(ref _instruments.Backlog, slots - _backlog);
        _backlog = slots;
    }

    private sealed class Instruments
    {
        public long Backlog;

        private static readonly Meter Meter = new("Ncsa");

        private readonly Counter<long> _slots = Meter.CreateCounter<long>("ncsa.slots", "{slot}", "Slots taken in.");
        private readonly Counter<long> _recovered = Meter.CreateCounter<long>("ncsa.recovered", "{packet}", "Packets delivered.");
        private readonly Counter<long> _lost = Meter.CreateCounter<long>("ncsa.lost", "{packet}", "Packets heard, and lost.");

        private Instruments() => Meter.CreateObservableUpDownCounter(
            "ncsa.backlog", () => Volatile.Read(ref Backlog), "{slot}", "Slots that wait to enter a window.");

        public static Instruments Shared { get; } = new();

        public bool HaveListener => _slots.Enabled || _recovered.Enabled || _lost.Enabled;

        [MethodImpl(MethodImplOptions.NoInlining)]
        public void Add(string kind, long slots, long recovered, long lost)
        {
            KeyValuePair<string, object?> tag = new("ncsa.decoder", kind);
            if (slots > 0)
                _slots.Add(slots, tag);
            if (recovered > 0)
                _recovered.Add(recovered, tag);
            if (lost > 0)
                _lost.Add(lost, tag);
        }
    }
}
