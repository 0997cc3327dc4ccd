using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode;

namespace Ncsa.Model;

/// <summary>Draws the transfer matrices of consecutive slots, in the form that a <see cref="SlotBatch"/> takes.</summary>
internal sealed class TransferMatrices
{
    private readonly PhysicalLayer _layer;
    private readonly Demodulator? _demodulator;
    private readonly GainStream? _fading;
    private readonly bool _isWide;
    private readonly ushort[][] _listed = [];
    private int[] _equationOffsets = [];
    private byte[] _coefficients = [];
    private uint[] _wideCoefficients = [];
    private uint[] _workspace = [];
    private Vector256<float>[] _gains = [];
    private int _gainCount;

    // A stream of their own, so that erasures change nothing in the other slots.
    private RandomStream _erasures;

    public TransferMatrices(PhysicalLayer layer)
    {
        // Room for this many users in a slot spares later growth at any useful load.
        const int UsualWidestSlot = 32;

        (_layer, _isWide) = (layer, layer.Field.Order > 256);
        if (layer is FadingLayer fading)
            (_fading, _demodulator) = (new(), new(fading));
        if (layer is not MatrixLayer matrices)
            return;
        Buffers.Reserve(ref _workspace, matrices.WorkspaceLength(Math.Min(UsualWidestSlot, layer.MaxUsers ?? int.MaxValue)));
        if (!_isWide && layer.Erasure == 0)
            _listed = [.. matrices.ListedMatrices.Take(layer.MaxUsers ?? int.MaxValue)];
    }

    /// <summary>With retries, what is left of the <see cref="SlotGains"/> of the slots last drawn.</summary>
    public ReadOnlySpan<Vector256<float>> Gains => _gains.AsSpan(0, _gainCount);

    /// <summary>Starts a frame or a run.</summary>
    public void Begin(ulong seed, long index)
    {
        _erasures = new(seed, index, RandomStream.Erasures);
        _fading?.Begin(seed, index);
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

        int slots = 0, written = 0;
        (equationOffsets[0], _gainCount) = (0, 0);
        while (slots + 1 < equationOffsets.Length && written < enough)
        {
            // Listed matrices are stored a whole vector at a time.
            int fitting = Math.Min(_coefficients.Length - written, enough - written) / Vector128<byte>.Count;
            if (fitting > 0 && _listed.Length > 0)
            {
                int count = Math.Min(fitting, equationOffsets.Length - 1 - slots);
                int drawn = DrawListed(userOffsets.Slice(slots, count + 1), equationOffsets[slots..], ref stream, ref written);
                slots += drawn;
                if (drawn == count)
                    continue;
            }

            int users = userOffsets[slots + 1] - userOffsets[slots], equations = DrawAny(users, ref stream, written);
            equationOffsets[slots + 1] = equationOffsets[slots] + equations;
            (slots, written) = (slots + 1, written + (equations * users));
        }

        return new()
        {
            UserOffsets = userOffsets[..(slots + 1)],
            EquationOffsets = equationOffsets[..(slots + 1)],
            Coefficients = _isWide ? [] : _coefficients.AsSpan(0, written),
            WideCoefficients = _isWide ? _wideCoefficients.AsSpan(0, written) : [],
        };
    }

    /// <summary>Draws until a slot's matrices are not listed, and returns how many slots it drew for.</summary>
    /// <remarks>Monte Carlo lives on this. A loop over a slot's users, however short, ends in a mispredicted branch.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int DrawListed(ReadOnlySpan<int> userOffsets, Span<int> equationOffsets, ref RandomStream stream, ref int written)
    {
        Debug.Assert(equationOffsets.Length >= userOffsets.Length, "Every slot needs an offset.");
        Debug.Assert(_coefficients.Length - written >= Vector128<byte>.Count * (userOffsets.Length - 1), "Vectors need room.");
        RandomStream random = stream; // Locals stay in registers.
        ushort[][] listed = _listed;
        ref int userOffset = ref MemoryMarshal.GetReference(userOffsets), equationOffset = ref equationOffsets[0];
        ref byte coefficients = ref _coefficients[written];
        int left = userOffsets.Length - 1;
        for (; left > 0; left--)
        {
            int users = Unsafe.Add(ref userOffset, 1) - userOffset, equations = 0;
            if ((uint)(users - 1) < (uint)listed.Length)
            {
                ushort matrix = random.Pick(listed[users - 1]);
                Spread(matrix).StoreUnsafe(ref coefficients);
                equations = 1 + (int)((uint)-(matrix >> users) >> 31);
                coefficients = ref Unsafe.Add(ref coefficients, (uint)(equations * users));
            }
            else if (users > 0)
            {
                break;
            }
            Unsafe.Add(ref equationOffset, 1) = equationOffset + equations;
            userOffset = ref Unsafe.Add(ref userOffset, 1);
            equationOffset = ref Unsafe.Add(ref equationOffset, 1);
        }
        (stream, written) = (random, (int)Unsafe.ByteOffset(ref _coefficients[0], ref coefficients));
        return userOffsets.Length - 1 - left;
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int DrawAny(int users, ref RandomStream random, int written)
    {
        bool isErased = _layer.Erasure > 0 && _erasures.Uniform() < _layer.Erasure;
        if (users == 0 || users > _layer.MaxUsers)
            return 0;

        ReadOnlySpan<uint> matrix = _fading is null
            ? DrawMatrix((MatrixLayer)_layer, users, ref random)
            : Receive(users, isErased);
        if (isErased)
            return 0;

        int equations = matrix.Length / users;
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

    private ReadOnlySpan<uint> DrawMatrix(MatrixLayer layer, int users, scoped ref RandomStream random)
    {
        int equations = layer.Draw(users, ref random, Buffers.Reserve(ref _workspace, layer.WorkspaceLength(users)));
        return _workspace.AsSpan(0, equations * users);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<uint> Receive(int users, bool isErased)
    {
        var gains = new SlotGains(Buffers.Reserve(ref _gains, _gainCount + SlotGains.VectorsFor(users))[_gainCount..], users);
        _gainCount += _layer.Retries ? gains.Vectors.Length : 0;
        _fading!.Fill(gains);
        if (isErased)
            gains.Vectors.Clear();
        return _demodulator!.Demodulate(gains);
    }
}
