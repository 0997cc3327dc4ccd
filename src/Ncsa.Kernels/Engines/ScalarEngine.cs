namespace Ncsa.Kernels.Engines;

internal sealed unsafe class ScalarEngine(GaloisField field) : RowEngine
{
    public override void Add(byte* target, byte* source, nuint length) => MultiplyAdd(target, source, 1, length);

    public override void Scale(byte* row, uint factor, nuint length) => Combine(row, &row, &factor, factor == 0 ? 0 : 1, length);

    public override void MultiplyAdd(byte* target, byte* source, uint factor, nuint length)
    {
        byte** sources = stackalloc byte*[] { target, source };
        uint* factors = stackalloc uint[] { 1, factor };
        Combine(target, sources, factors, factor == 0 ? 1 : 2, length);
    }

    public override void Combine(byte* target, byte** sources, uint* factors, int count, nuint length)
    {
        int size = field.SymbolBytes;
        for (nuint at = 0; at < length; at += (nuint)size)
        {
            uint sum = 0;
            for (int i = 0; i < count; i++)
            {
                byte* source = sources[i] + at;
                uint word = size == 1 ? *source : size == 2 ? *(ushort*)source : *(uint*)source;
                sum = field.AddUnchecked(sum, field.Order == 2 ? word : Multiply(factors[i], word));
            }
            for (int i = 0; i < size; i++)
                target[at + (nuint)i] = (byte)(sum >> (8 * i));
        }
    }

    public override void Run(in RowProgram program)
    {
        for (int step = 0, start = 0; step < program.Count; start = program.Ends[step++])
            Combine(program.Targets[step], program.Sources + start, program.Factors + start, program.Ends[step] - start, program.Length);
    }

    private uint Multiply(uint factor, uint word)
    {
        if (field.Order is not (4 or 16))
            return field.MultiplyUnchecked(factor, word);
        uint product = 0;
        for (int shift = 0; shift < 8; shift += field.SymbolBits)
            product |= field.MultiplyUnchecked(factor, (word >> shift) & (uint)(field.Order - 1)) << shift;
        return product;
    }
}
