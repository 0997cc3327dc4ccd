namespace Ncsa.Decode.Memory;

/// <summary>
/// The one owner of a frame's or a decoder's native buffers. It counts them as they grow, and frees them all at once, so nothing
/// that uses a buffer needs disposing. Its owner's threads may make and grow different buffers at the same time.
/// </summary>
internal sealed unsafe class Arena : IDisposable
{
    private readonly List<Block> _blocks = [];
    private long _bytes;

    ~Arena() => Free();

    /// <summary>What its buffers hold.</summary>
    public long Bytes => Volatile.Read(ref _bytes);

    public void Dispose()
    {
        Free();
        GC.SuppressFinalize(this);
    }

    private void Free()
    {
        foreach (Block block in _blocks)
            block.Free();
        _bytes = 0;
    }

    /// <summary>One allocation. It keeps its arena from being finalised.</summary>
    internal abstract class Block
    {
        private readonly Arena _arena;
        private long _bytes;

        protected Block(Arena arena)
        {
            lock (arena._blocks)
                (_arena = arena)._blocks.Add(this);
        }

        protected byte* Start { get; private set; }

        public virtual void Free()
        {
            NativeHeap.Free(Start, _bytes);
            Start = null;
            _bytes = 0;
        }

        /// <inheritdoc cref="NativeHeap.Grow"/>
        protected void Enlarge(long bytes)
        {
            Start = (byte*)NativeHeap.Grow(Start, _bytes, bytes);
            Interlocked.Add(ref _arena._bytes, bytes - _bytes);
            _bytes = bytes;
        }
    }
}
