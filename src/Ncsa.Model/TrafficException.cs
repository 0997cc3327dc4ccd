using Ncsa.Decode;

namespace Ncsa.Model;

/// <summary>The traffic cannot be generated: its parts do not fit each other, or its frames are past a limit.</summary>
public sealed class TrafficException : ArgumentException
{
    internal TrafficException(string message)
        : base(message)
    {
    }

    internal static void ThrowIfTooWide(int slotUsers)
    {
        if (slotUsers > Limits.MaxSlotUsers)
            throw new TrafficException($"A slot has {slotUsers} users; the limit is {Limits.MaxSlotUsers}. Lower the load.");
    }
}
