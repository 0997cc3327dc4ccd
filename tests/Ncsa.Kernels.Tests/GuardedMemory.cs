using System.ComponentModel;
using System.Runtime.InteropServices;

namespace Ncsa.Kernels.Tests;

/// <summary>Where a row lies between its guard pages.</summary>
internal enum Placement
{
    AgainstLowerGuard,
    AgainstUpperGuard,
    OddAddress,
}

/// <summary>Memory for one row between two inaccessible pages, so that a stray load or store ends the process.</summary>
internal sealed unsafe partial class GuardedMemory : IDisposable
{
    private const byte Filler = 0xA5;
    private const int Margin = 128;
    private static readonly int Page = Environment.SystemPageSize;

    private readonly byte* _start;
    private readonly int _capacity;
    private int _offset, _length;

    public GuardedMemory(int longestRow)
    {
        _capacity = (longestRow + Margin + Page) / Page * Page;
        _start = (byte*)NativeMemory.AlignedAlloc((nuint)(_capacity + (2 * Page)), (nuint)Page) + Page;
        SetGuards(accessible: false);
    }

    public byte* Pointer => _start + _offset;

    public Span<byte> Row => new(Pointer, _length);

    /// <summary>Whether the bytes on both sides of the row are as <see cref="Place"/> left them.</summary>
    public bool MarginsAreIntact => !Before.ContainsAnyExcept(Filler) && !After.ContainsAnyExcept(Filler);

    private Span<byte> Before => new Span<byte>(_start, _offset)[Math.Max(0, _offset - Margin)..];

    private Span<byte> After => new(Pointer + _length, Math.Min(Margin, _capacity - _offset - _length));

    public Span<byte> Place(byte[] row, Placement placement, Random random)
    {
        _length = row.Length;
        _offset = placement switch
        {
            Placement.AgainstLowerGuard => 0,
            Placement.AgainstUpperGuard => _capacity - row.Length,
            _ => random.Next(64) | 1,
        };
        Before.Fill(Filler);
        After.Fill(Filler);
        row.CopyTo(Row);
        return Row;
    }

    public void Dispose()
    {
        SetGuards(accessible: true);
        NativeMemory.AlignedFree(_start - Page);
    }

    private static void Protect(byte* page, bool accessible)
    {
        const int PosixNone = 0, PosixReadWrite = 3, WindowsNone = 1, WindowsReadWrite = 4;
        bool done = OperatingSystem.IsWindows()
            ? VirtualProtect(page, (nuint)Page, accessible ? WindowsReadWrite : WindowsNone, out _) != 0
            : MemoryProtect(page, (nuint)Page, accessible ? PosixReadWrite : PosixNone) == 0;
        if (!done)
            throw new Win32Exception();
    }

    [LibraryImport("libc", EntryPoint = "mprotect", SetLastError = true)]
    private static partial int MemoryProtect(byte* address, nuint length, int protection);

    [LibraryImport("kernel32", SetLastError = true)]
    private static partial int VirtualProtect(byte* address, nuint length, int protection, out int oldProtection);

    private void SetGuards(bool accessible)
    {
        Protect(_start - Page, accessible);
        Protect(_start + _capacity, accessible);
    }
}
