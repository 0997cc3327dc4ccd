using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Graph;

/// <summary>A set of user indexes, one bit each, so that a million users stay in cache.</summary>
internal sealed unsafe class UserSet(Arena arena)
{
    private readonly NativeBuffer<ulong> _words = new(arena);
    private int _wordCount;

    public ulong* Words => _words.Pointer;

    /// <summary>Empties the set and makes room for <paramref name="userCount"/> users.</summary>
    public void Reset(int userCount)
    {
        _wordCount = 0;
        Grow(userCount);
    }

    /// <summary>Makes room for more users, keeping the members.</summary>
    public void Grow(int userCount)
    {
        int wordCount = (userCount + 63) / 64;
        _words.AsSpan(wordCount)[_wordCount..].Clear();
        _wordCount = wordCount;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Contains(int user) => ((WordOf(user) >> user) & 1) != 0;

    public void Add(int user) => WordOf(user) |= 1UL << user;

    public void Remove(int user) => WordOf(user) &= ~(1UL << user);

    public int Count()
    {
        int count = 0;
        for (int i = 0; i < _wordCount; i++)
            count += BitOperations.PopCount(Words[i]);
        return count;
    }

    /// <summary>Writes whether each of the first users is a member.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyTo(Span<bool> members)
    {
        const ulong Ones = 0x0101010101010101;
        Span<ulong> eights = MemoryMarshal.Cast<bool, ulong>(members);
        Debug.Assert(members.Length <= 64L * _wordCount && BitConverter.IsLittleEndian);

        // Each byte keeps its own bit of eight copies, and the addition carries that to the byte's top.
        for (int i = 0; i < eights.Length; i++)
            eights[i] = ((((((byte*)Words)[i] * Ones) & 0x8040201008040201) + (0x7F * Ones)) >> 7) & Ones;
        for (int user = 8 * eights.Length; user < members.Length; user++)
            members[user] = Contains(user);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref ulong WordOf(int user)
    {
        Debug.Assert((uint)(user >> 6) < _wordCount);
        return ref Words[user >> 6];
    }
}
