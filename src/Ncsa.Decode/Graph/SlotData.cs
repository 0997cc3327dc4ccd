using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Graph;

/// <summary>An unguarded view of one slot, valid until its table changes.</summary>
internal readonly unsafe ref struct SlotData
{
    public required int* Users { get; init; }

    public required int Degree { get; init; }

    public required int Equations { get; init; }

    /// <summary>The row of the payloads that holds the first equation's.</summary>
    public required int FirstRow { get; init; }

    /// <summary>One row for each equation, laid out by <see cref="Packing"/>.</summary>
    public required Rows Coefficients { get; init; }

    public required SymbolPacking Packing { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Coefficient(int equation, int position)
    {
        Debug.Assert((uint)equation < Equations && (uint)position < Degree);
        return Packing.Get(Coefficients[equation], position);
    }

    /// <summary>Takes all users out of an equation. A slot without users may have equations, and no coefficients.</summary>
    public void ZeroCoefficients(int equation) => NativeMemory.Clear(Coefficients[equation], (nuint)Packing.Bytes(Degree));
}
