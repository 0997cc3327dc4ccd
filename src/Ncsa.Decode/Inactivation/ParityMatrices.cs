using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Dense;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;

namespace Ncsa.Decode.Inactivation;

/// <summary>For each part that the budget admits, the coefficients of its parities on its inactivated users.</summary>
internal sealed unsafe class ParityMatrices(
    Arena arena, SymbolicProgram program, Parts parts, Substitution substitution, WorkerTeam team) : IParallelJob
{
    private const int MaxStripBytes = 128, StripUnit = 32;
    private const int NodesPerThread = 16 * 1024;

    // Each thread needs a strip of its own.
    private const int MaxThreads = 4;

    private const long Refused = -1;

    private readonly NativeBuffer<byte> _storage = new(arena);
    private readonly NativeBuffer<long> _offsets = new(arena);
    private readonly Strip?[] _strips = new Strip?[Math.Min(team.Size, MaxThreads)];
    private SymbolPacking _packing;
    private Decoding _decoding = null!;
    private long _bytes;
    private int _widestBytes;
    private int _threads;

    /// <summary>A strip that others may use between calls to <see cref="Compute"/>.</summary>
    public Strip Strip => _strips[0] ??= new Strip(arena);

    /// <summary>Whether an admitted part has substituted inputs.</summary>
    public bool HasSubstitution { get; private set; }

    public bool IsAdmitted(int part) => _offsets.Pointer[part] != Refused;

    /// <summary>A row of whole words for each of an admitted part's parities.</summary>
    public Rows this[int part] => new(_storage.Pointer + _offsets.Pointer[part], RowBytes(parts[part].Columns));

    /// <summary>
    /// Admits the parts that have few enough columns, while there is memory to keep all their matrices and to reduce the largest.
    /// </summary>
    public void Admit(Decoding decoding, Budget budget, int carriedBytes)
    {
        (_decoding, _packing, _bytes, _widestBytes, HasSubstitution) = (decoding, decoding.Slots.Packing, 0, 0, false);
        GaloisField field = decoding.Slots.Field;
        Span<long> offsets = _offsets.AsSpan(parts.Count);
        long reduction = 0;
        for (int i = 0; i < parts.Count; i++)
        {
            (_, int columns, _, int parities, int substituted) = parts[i];
            long matrix = (long)parities * RowBytes(columns);
            long structure = DenseSystem.BytesNeeded(field, parities, columns, carriedBytes);
            long basis = DenseSystem.BytesNeeded(field, Math.Min(parities, columns), columns, decoding.Frame.PacketBytes);
            long largest = Math.Max(reduction, Math.Max(structure, basis));
            offsets[i] = columns <= budget.MaxColumns && _bytes + matrix + largest <= budget.MaxBytes ? _bytes : Refused;
            if (!IsAdmitted(i))
                continue;
            (_bytes, reduction, _widestBytes) = (_bytes + matrix, largest, Math.Max(_widestBytes, RowBytes(columns)));
            HasSubstitution |= substituted > 0;
        }
    }

    /// <summary>Runs the identity through the program, for all parts at once, which leaves each parity's coefficients.</summary>
    public void Compute()
    {
        _storage.Reserve(_bytes);
        int strips = (_widestBytes + MaxStripBytes - 1) / MaxStripBytes;
        _threads = Math.Min(Math.Min(strips, _strips.Length), team.PartsFor(program.NodeCount, NodesPerThread));
        if (_threads > 0)
            team.Run(this, _threads);
    }

    void IParallelJob.Execute(int part)
    {
        for (int offset = part * MaxStripBytes; offset < _widestBytes; offset += _threads * MaxStripBytes)
            ComputeStrip(_strips[part] ??= new Strip(arena), offset);
    }

    private int RowBytes(int columns) => (_packing.Bytes(columns) + sizeof(ulong) - 1) & -sizeof(ulong);

    /// <summary>Computes the coefficients that lie from an offset on in their rows, as many as a strip holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeStrip(Strip strip, int offset)
    {
        int unit = _packing.IsBinary && _widestBytes == sizeof(ulong) ? sizeof(ulong) : StripUnit;
        int bytes = Math.Min((_widestBytes - offset + unit - 1) & -unit, MaxStripBytes);
        int firstColumn = (int)(8L * offset / _packing.Bits), columns = 8 * bytes / _packing.Bits;
        _decoding.Cancellation.ThrowIfCancellationRequested();
        strip.Reset(program, bytes);
        for (int part = 0; part < parts.Count; part++)
        {
            ReadOnlySpan<int> inputs = IsAdmitted(part) ? parts.ColumnsOf(parts[part]) : [];
            for (int column = 0; column < Math.Min(columns, inputs.Length - firstColumn); column++)
                _packing.Set(strip[inputs[firstColumn + column]], column, 1);
        }

        if (HasSubstitution)
            substitution.Extend(strip.Rows, substitution.Inputs, bytes);
        strip.Run(program.FirstStep, program.NodeCount, _decoding.Engine);
        for (int part = 0; part < parts.Count; part++)
        {
            if (!IsAdmitted(part) || parts[part].Columns <= firstColumn)
                continue;
            Rows matrix = this[part];
            ReadOnlySpan<int> parities = parts.ParitiesOf(parts[part]);
            nuint length = (nuint)Math.Min(bytes, matrix.Stride - offset);
            for (int row = 0; row < parities.Length; row++)
                NativeMemory.Copy(strip[program.FirstParity + parities[row]], matrix[row] + offset, length);
        }
    }
}
