using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Windows;

/// <summary>Users to report, each with a slot's number.</summary>
internal sealed class SlottedUsers : IDisposable
{
    public NativeList<int> Users { get; } = new();

    public NativeList<long> Slots { get; } = new();

    /// <summary>Gives a slot to the users that were added since the last call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Stamp(long slot)
    {
        while (Slots.Count < Users.Count)
            Slots.Add(slot);
    }

    public void Clear() => Users.Count = Slots.Count = 0;

    public void Dispose()
    {
        Users.Dispose();
        Slots.Dispose();
    }
}
