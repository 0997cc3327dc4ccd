using System.Numerics;
using Ncsa.Kernels;

namespace Ncsa.Decode.Dense;

/// <summary>Adds selections of 64 rows over GF(2) to many targets, by tabulating every sum of each group of eight.</summary>
internal sealed unsafe class FourRussians(Kernel kernel)
{
    public const int TableBytes = Tables * Entries * StripBytes;
    private const int Tables = 8, Entries = 256, StripBytes = 256;

    private static readonly FourRussians?[] Instances = new FourRussians?[Kernel.Count];

    private readonly RowEngine _engine = RowEngine.For(GaloisField.Binary, kernel);

    public static FourRussians For(Kernel kernel) => Instances[kernel.Index] ??= new(kernel);

    /// <summary>The row additions that so many targets take.</summary>
    public static long Additions(int count) => Tables * (Entries + (long)count);

    /// <summary>Adds source j to target i wherever bit j of selection i is set. A null source is never selected.</summary>
    public void Add(byte** targets, ulong* selections, int count, byte** sources, nuint length, byte* tables)
    {
        byte** terms = stackalloc byte*[Tables + 1];
        for (nuint offset = 0; offset < length; offset += StripBytes)
        {
            nuint bytes = Math.Min(StripBytes, length - offset);
            for (int index = 0; index < Tables * Entries; index++)
            {
                byte* source = index % Entries == 0 ? null : sources[index / Entries * 8 + BitOperations.TrailingZeroCount(index)];
                terms[0] = tables + (index & (index - 1)) * StripBytes;
                terms[1] = source + offset;
                _engine.Combine(tables + index * StripBytes, terms, null, source is null ? 0 : 2, bytes);
            }
            for (int i = 0; i < count; i++)
            {
                for (int table = 0; table < Tables; table++)
                    terms[table] = tables + (table * Entries + ((byte*)(selections + i))[table]) * StripBytes;
                terms[Tables] = targets[i] + offset;
                _engine.Combine(terms[Tables], terms, null, Tables + 1, bytes);
            }
        }
    }
}
