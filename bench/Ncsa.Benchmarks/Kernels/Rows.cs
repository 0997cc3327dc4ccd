using System.Runtime.InteropServices;

namespace Ncsa.Benchmarks.Kernels;

/// <summary>Random rows, one after another from the start of a page. Every contestant works on the same ones.</summary>
internal sealed unsafe class Rows : IDisposable
{
    private readonly int _count, _length;

    public Rows(int count, int length)
    {
        (_count, _length) = (count, length);
        First = (byte*)NativeMemory.AlignedAlloc((nuint)(count * length), 4096);
        new Random(1).NextBytes(new Span<byte>(First, count * length));
        Pointers = (byte**)NativeMemory.Alloc((nuint)(count * sizeof(byte*)));
        for (int i = 0; i < count; i++)
            Pointers[i] = First + (i * length);
    }

    public byte* First { get; }

    public byte** Pointers { get; }

    public Span<byte> Last => new(Pointers[_count - 1], _length);

    public Span<byte> AllButLast => new(First, (_count - 1) * _length);

    public void Dispose()
    {
        NativeMemory.AlignedFree(First);
        NativeMemory.Free(Pointers);
    }
}
