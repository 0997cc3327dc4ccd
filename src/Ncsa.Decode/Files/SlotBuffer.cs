using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>The slot being parsed, in the layout that <see cref="Frame"/> takes. It grows only with data that was read.</summary>
internal sealed class SlotBuffer
{
    public ulong[] Ids = new ulong[64];
    public uint[] Coefficients = new uint[256];
    public byte[] Payloads = new byte[4096];
    public int IdCount;
    public int CoefficientCount;
    public int PayloadBytes;

    public SlotReport Report
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Ids.AsSpan(0, IdCount), Coefficients.AsSpan(0, CoefficientCount), Payloads.AsSpan(0, PayloadBytes));
    }

    public void Clear() => IdCount = CoefficientCount = PayloadBytes = 0;

    public void AddId(ulong id) => Extend(ref Ids, ref IdCount, 1)[0] = id;

    public void AddCoefficient(uint coefficient) => Extend(ref Coefficients, ref CoefficientCount, 1)[0] = coefficient;

    public Span<byte> AddPayload(int length) => Extend(ref Payloads, ref PayloadBytes, length);

    private static Span<T> Extend<T>(ref T[] items, ref int count, int extra)
    {
        if (extra > items.Length - count)
            Array.Resize(ref items, Math.Max(count + extra, 2 * items.Length));
        count += extra;
        return items.AsSpan(count - extra, extra);
    }
}
