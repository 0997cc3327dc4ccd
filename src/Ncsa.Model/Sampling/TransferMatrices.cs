using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode;

namespace Ncsa.Model;

/// <summary>Draws the transfer matrices of consecutive slots, in the form that a <see cref="SlotBatch"/> takes.</summary>
internal sealed class TransferMatrices
{
    private readonly PhysicalLayer _layer;
    private readonly bool _isWide;
    private readonly ushort[][] _listed;
    private int[] _equationOffsets = [];
    private byte[] _coefficients = [];
    private uint[] _wideCoefficients = [];
    private uint[] _workspace = [];

    public TransferMatrices(PhysicalLayer layer)
    {
        // Room for this many users in a slot spares later growth at any useful load.
        const int UsualWidestSlot = 32;

        (_layer, _isWide) = (layer, layer.Field.Order > 256);
        _listed = _isWide ? [] : [.. layer.ListedMatrices.Take(layer.MaxUsers ?? int.MaxValue)];
        Buffers.Reserve(ref _workspace, layer.WorkspaceLength(Math.Min(UsualWidestSlot, layer.MaxUsers ?? int.MaxValue)));
    }

    /// <summary>
    /// Draws for one slot after another, until none is left or there are <paramref name="enough"/> coefficients.
    /// </summary>
    /// <returns>The slots drawn, still without users and payloads. They are valid until the next call.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SlotBatch Draw(ReadOnlySpan<int> userOffsets, scoped ref RandomStream stream, int enough)
    {
        Span<int> equationOffsets = Buffers.Reserve(ref _equationOffsets, Math.Min(userOffsets.Length, enough + 1L));
        long usual = Math.Min(2L * (userOffsets[^1] - userOffsets[0]), enough) + Vector128<byte>.Count;
        if (_isWide)
            Buffers.Reserve(ref _wideCoefficients, usual);
        else
            Buffers.Reserve(ref _coefficients, usual);

        RandomStream random = stream; // A local stays in registers.
        ushort[][] listed = _listed;
        int slots = 0, equations = 0, written = 0;
        equationOffsets[0] = 0;
        while (slots + 1 < equationOffsets.Length && written < enough)
        {
            int users = userOffsets[slots + 1] - userOffsets[slots], drawn;

            // Monte Carlo lives on this shortcut. A loop over a slot's users, however short, ends in a mispredicted branch.
            if ((uint)(users - 1) < (uint)listed.Length && _coefficients.Length - written >= Vector128<byte>.Count)
            {
                ushort matrix = random.Pick(listed[users - 1]);
                Spread(matrix).CopyTo(_coefficients.AsSpan(written));
                drawn = 1 + (matrix >> users != 0 ? 1 : 0);
            }
            else
            {
                stream = random;
                drawn = DrawAny(users, ref stream, written);
                random = stream;
            }
            written += drawn * users;
            equationOffsets[++slots] = equations += drawn;
        }
        stream = random;

        return new()
        {
            UserOffsets = userOffsets[..(slots + 1)],
            EquationOffsets = equationOffsets[..(slots + 1)],
            Coefficients = _isWide ? [] : _coefficients.AsSpan(0, written),
            WideCoefficients = _isWide ? _wideCoefficients.AsSpan(0, written) : [],
        };
    }

    // A byte for each bit.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Spread(ushort bits)
    {
        Vector128<byte> halves = Vector128.Shuffle(
            Vector128.CreateScalarUnsafe((uint)bits).AsByte(),
            Vector128.Create((byte)0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1));
        return Vector128.Min(halves & Vector128.Create(0x8040_2010_0804_0201).AsByte(), Vector128<byte>.One);
    }

    private int DrawAny(int users, ref RandomStream random, int written)
    {
        if (users == 0 || users > _layer.MaxUsers)
            return 0;

        int equations = _layer.Draw(users, ref random, Buffers.Reserve(ref _workspace, _layer.WorkspaceLength(users)));
        ReadOnlySpan<uint> matrix = _workspace.AsSpan(0, equations * users);
        if (_isWide)
        {
            matrix.CopyTo(Buffers.Reserve(ref _wideCoefficients, (long)written + matrix.Length)[written..]);
            return equations;
        }

        Span<byte> narrow = Buffers.Reserve(ref _coefficients, (long)written + matrix.Length)[written..];
        for (int i = 0; i < matrix.Length; i++)
            narrow[i] = (byte)matrix[i];
        return equations;
    }
}
