namespace Ncsa.Native;

/// <summary>Refuses a call on a handle that is in use or destroyed, before it touches the handle's native memory.</summary>
internal sealed class Occupancy(string kind)
{
    private const int Free = 0, Taken = 1, Closed = 2;

    private int _state;

    public Visit Enter() => Interlocked.CompareExchange(ref _state, Taken, Free) switch
    {
        Free => new Visit(this),
        Taken => throw new InvalidOperationException($"This {kind} is in use by a call that has not returned yet."),
        _ => throw new RefusalException(Status.Handle, $"The {kind} has been destroyed."),
    };

    /// <summary>Makes the visit under way the last.</summary>
    public void Close() => _state = Closed;

    public readonly ref struct Visit(Occupancy owner)
    {
        public void Dispose()
        {
            if (owner._state == Taken)
                Volatile.Write(ref owner._state, Free);
        }
    }
}
