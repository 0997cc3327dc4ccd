using System.Runtime.InteropServices;
using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>The fields from <c>check</c> to <c>ask</c>, which follow each other in every struct that has them.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct NativeCheck
{
    private readonly delegate* unmanaged<void*, ulong, byte*, nuint, int> _function;
    private readonly void* _context;
    private readonly nuint _builtIn;
    private readonly delegate* unmanaged<Question*, void> _ask;

    public PacketCheck? ToDelegate() => (_function is not null, _ask is not null, _builtIn) switch
    {
        (false, false, 0) => null,
        (true, false, 0) => Call,
        (false, true, 0) => Ask,
        (false, false, 1) => PacketChecks.Crc32,
        (false, false, 2) => PacketChecks.Tag,
        (false, false, _) => throw new ArgumentException($"builtin_check is {_builtIn}, which is not a check of this library."),
        _ => throw new ArgumentException("Give at most one of check, builtin_check and ask."),
    };

    private bool Call(ulong user, ReadOnlySpan<byte> packet)
    {
        fixed (byte* data = packet)
            return _function(_context, user, data, (nuint)packet.Length) != 0;
    }

    private bool Ask(ulong user, ReadOnlySpan<byte> packet)
    {
        fixed (byte* data = packet)
        {
            var question = new Question { Context = _context, User = user, Packet = data, Bytes = (nuint)packet.Length };
            _ask(&question);
            return question.Passes != 0;
        }
    }

    /// <summary><c>ncsa_question</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Question
    {
        public void* Context;
        public ulong User;
        public byte* Packet;
        public nuint Bytes;
        public nuint Passes;
    }
}
