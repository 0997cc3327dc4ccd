using System.Numerics;

namespace Ncsa.Decode;

/// <summary>A set of user indexes, one bit each, so that a million users stay in cache.</summary>
internal sealed unsafe class UserSet : IDisposable
{
    private readonly NativeBuffer<ulong> _words = new();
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

    public bool Contains(int user) => ((Words[user >> 6] >> user) & 1) != 0;

    public void Add(int user) => Words[user >> 6] |= 1UL << user;

    public void Remove(int user) => Words[user >> 6] &= ~(1UL << user);

    public int Count()
    {
        int count = 0;
        for (int i = 0; i < _wordCount; i++)
            count += BitOperations.PopCount(Words[i]);
        return count;
    }

    public void Dispose() => _words.Dispose();
}
