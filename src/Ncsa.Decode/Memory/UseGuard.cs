namespace Ncsa.Decode.Memory;

/// <summary>
/// Turns use after disposal, and use from two threads at once, into exceptions before they touch native memory.
/// </summary>
internal sealed class UseGuard(Type owner)
{
    private const int Exclusive = -1;
    private const int Disposed = -2;

    // One of the constants above, or the number of readers.
    private int _state;

    public bool IsDisposed => _state == Disposed;

    public void ThrowIfNotIdle()
    {
        if (_state != 0)
            Throw(_state);
    }

    public void Enter()
    {
        int state = Interlocked.CompareExchange(ref _state, Exclusive, 0);
        if (state != 0)
            Throw(state);
    }

    /// <summary>
    /// For calls too short to afford an atomic operation, which would wait for all their stores. It always catches disposal and
    /// re-entry, but a race between threads only nearly always.
    /// </summary>
    public void EnterQuickly()
    {
        ThrowIfNotIdle();
        _state = Exclusive;
    }

    public void Exit() => Volatile.Write(ref _state, 0);

    public void EnterShared()
    {
        int state;
        do
        {
            state = Volatile.Read(ref _state);
            if (state < 0)
                Throw(state);
        }
        while (Interlocked.CompareExchange(ref _state, state + 1, state) != state);
    }

    public void ExitShared() => Interlocked.Decrement(ref _state);

    /// <summary>Returns true for the one call that is to release the owner's memory.</summary>
    public bool TryDispose()
    {
        int state = Interlocked.CompareExchange(ref _state, Disposed, 0);
        if (state is not (0 or Disposed))
            Throw(state);
        return state == 0;
    }

    private void Throw(int state)
    {
        ObjectDisposedException.ThrowIf(state == Disposed, owner);
        throw new InvalidOperationException($"This {owner.Name} is in use by a call that has not returned yet.");
    }
}
