using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Graph;

/// <summary>
/// Hashes ids with a secret multiplier, so that no input can be made of ids that collide. No result depends on it.
/// </summary>
internal readonly struct IdHash()
{
    private readonly ulong _multiplier = ((ulong)Random.Shared.NextInt64() << 1) | 1;

    /// <summary>The hash, whose top bits are the best.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Of(ulong id)
    {
        // The second round keeps consecutive ids from clustering under an unlucky multiplier.
        ulong mixed = id * _multiplier;
        return (mixed ^ (mixed >> 32)) * 0x9E3779B97F4A7C15;
    }

    /// <summary>A cheaper hash, all of whose bits are as good.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint LowBitsOf(ulong id) => BitOperations.Crc32C(0, id * _multiplier);
}
