using Ncsa.Kernels;

namespace Ncsa.Decode.Tests.Dense;

/// <summary>A small frame written slot by slot, with the packets that were sent and the plain system that it makes.</summary>
internal sealed class PlainFrame(GaloisField field, int users, int packetBytes, Random random) : IDisposable
{
    private readonly RowOperations _operations = new(field, Kernel.Get("scalar"));
    private readonly List<int> _firstEquations = [0];

    public Frame Frame { get; } = new(field, packetBytes, users);

    public byte[][] Packets { get; } =
        [.. Enumerable.Range(0, users).Select(_ => PlainSystem.RandomPayload(field, packetBytes, random))];

    public PlainSystem System { get; } = new(field, users);

    /// <summary>Adds a slot. In each equation that <paramref name="isDamaged"/> picks, one payload symbol is wrong.</summary>
    public void AddSlot(int[] senders, uint[][] equations, Func<int, bool>? isDamaged = null)
    {
        List<byte> payloads = [];
        foreach ((int index, uint[] equation) in equations.Index())
        {
            (uint[] row, byte[] payload) = (new uint[users], new byte[packetBytes]);
            foreach ((int user, uint coefficient) in senders.Zip(equation))
            {
                row[user] = coefficient;
                _operations.MultiplyAdd(payload, Packets[user], coefficient);
            }
            if (isDamaged?.Invoke(index) == true)
            {
                ref byte symbol = ref payload[random.Next(packetBytes)];
                symbol = (byte)(symbol == 0 ? 1 : symbol - 1);
            }
            System.Rows.Add((row, payload));
            payloads.AddRange(payload);
        }
        Frame.AddSlot(senders, [.. equations.SelectMany(equation => equation)], [.. payloads]);
        _firstEquations.Add(System.Rows.Count);
    }

    /// <summary>Adds slots of up to four equations, some zero or dependent, among few users or now and then many.</summary>
    public void AddRandomSlots(int count, double damage = 0)
    {
        int[] everyone = [.. Enumerable.Range(0, users)];
        uint Coefficient() => random.Next(3) switch { 0 => 0, 1 => 1, _ => PlainSystem.RandomElement(field, random) };
        for (int slot = 0; slot < count; slot++)
        {
            random.Shuffle(everyone);
            int[] senders = everyone[..random.Next(Math.Min(users, random.Next(10) == 0 ? 80 : 5) + 1)];
            int equations = senders.Length == 0 ? 0 : random.Next(5);
            AddSlot(senders, [.. Enumerable.Range(0, equations).Select(_ => senders.Select(_ => Coefficient()).ToArray())],
                _ => random.NextDouble() < damage);
        }
    }

    public PlainSystem SystemOf(int slot) =>
        System.Take(Enumerable.Range(_firstEquations[slot], _firstEquations[slot + 1] - _firstEquations[slot]));

    public void Dispose() => Frame.Dispose();
}
