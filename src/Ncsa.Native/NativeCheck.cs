using System.Runtime.InteropServices;
using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>The fields <c>check</c> and <c>check_context</c>, which follow each other in every struct that has them.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct NativeCheck
{
    private readonly delegate* unmanaged<void*, ulong, byte*, nuint, int> _function;
    private readonly void* _context;

    public PacketCheck? ToDelegate() => _function is null ? null : Call;

    private bool Call(ulong user, ReadOnlySpan<byte> packet)
    {
        fixed (byte* data = packet)
            return _function(_context, user, data, (nuint)packet.Length) != 0;
    }
}
