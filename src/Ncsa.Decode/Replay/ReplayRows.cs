using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Kernels;

namespace Ncsa.Decode.Replay;

/// <summary>The memory behind a plan's row numbers, and the kernel that works on it.</summary>
/// <param name="Payloads">What was received.</param>
/// <param name="Packets">A row for each user.</param>
/// <param name="PacketBytes">The length of all rows.</param>
/// <param name="UserCount">The number of packets, which tells whether they fit the cache.</param>
/// <param name="Engine">The row operations of their field.</param>
/// <param name="Cancellation">Polled between runs of steps.</param>
internal readonly record struct ReplayRows(
    Rows Payloads, Rows Packets, int PacketBytes, int UserCount, RowEngine Engine, CancellationToken Cancellation = default)
{
    /// <summary>Turns the rows of <see cref="Terms"/> into addresses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public unsafe void Locate(int* rows, nint count, byte** addresses)
    {
        // Looked up by the row's sign, since packets and payloads alternate unpredictably. Payload r is at ~r = -1 - r.
        Unsafe.SkipInit(out Spaces spaces);
        (spaces[0], spaces[1]) = (Packets, new Rows(Payloads[-1], -Payloads.Stride));
        var space = (Rows*)&spaces;
        for (nint i = 0; i < count; i++)
        {
            int row = rows[i];
            addresses[i] = space[(uint)row >> 31][row];
        }
    }

    [InlineArray(2)]
    private struct Spaces
    {
        private Rows _first;
    }
}
