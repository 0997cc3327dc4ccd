using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Decode.Tests;

/// <summary>Seeded frames: unruly small ones that reach every corner, and orderly large ones from the traffic model.</summary>
internal static class RandomFrames
{
    public const string StandardDegrees = "0.2362x^2+0.7417x^3+0.0221x^10";

    public static readonly long[] Orders = [2, 2, 2, 2, 2, 2, 3, 4, 8, 16, 32, 64, 128, 256, 256, 5, 251, 1 << 16, 1L << 32];

    public static TheoryData<string> Kernels => [.. Kernel.Usable.Select(kernel => kernel.Name)];

    public static FrameGenerator Generator(
        int users, double load, string phy = "pnc:10", string degrees = StandardDegrees, long field = 2) =>
        new(Traffic.FromUsers(
            PhysicalLayer.Parse(phy, GaloisField.Create(field)), DegreeDistribution.Parse(degrees), users, load), seed: 7);

    /// <summary>
    /// Any field, packets of up to 300 bytes, and from no equations to plenty. Slots may be empty or wider than 64 users, and
    /// equations zero, repeated, dependent or more than the users.
    /// </summary>
    public static SentFrame Unruly(int seed)
    {
        var random = new Random(seed);
        GaloisField field = GaloisField.Create(Orders[random.Next(Orders.Length)]);
        int packetBytes = Math.Max(1 + (seed % 300), field.SymbolBytes) / field.SymbolBytes * field.SymbolBytes;
        int userCount = random.Next(8) == 0 ? random.Next(3) : random.Next(3, random.Next(4) == 0 ? 100 : 30);
        var sent = new SentFrame(field, packetBytes, userCount, random);

        double wideShare = random.Next(3) * 0.04, zeroShare = random.Next(3) * 0.2;
        int smallest = random.Next(3), mostEquations = random.Next(1, 4);
        for (int slots = random.Next((3 * userCount / 2) + 2); slots > 0; slots--)
        {
            bool isWide = random.NextDouble() < wideShare;
            int[] users = [.. Enumerable.Range(0, userCount)];
            random.Shuffle(users);
            users = users[..Math.Min(userCount, isWide ? random.Next(10, 100) : random.Next(smallest, 7))];
            int count = random.Next(1 + (isWide && random.Next(3) == 0 ? 20 : mostEquations));
            sent.Add(users, Equations(field, users.Length, count, isWide && random.Next(2) == 0 ? 0.9 : zeroShare, random));
        }

        return sent;
    }

    public static uint[][] Equations(GaloisField field, int degree, int count, double zeroShare, Random random)
    {
        // Drawing from a few values makes proportional coefficients common even in large fields.
        long values = random.Next(2) == 0 ? field.Order : Math.Min(field.Order, 3);
        uint Draw() => random.NextDouble() < zeroShare ? 0 : (uint)random.NextInt64(count == 1 ? 1 : 0, values);

        uint[][] equations = new uint[count][];
        for (int i = 0; i < count; i++)
        {
            uint factor = Draw();
            equations[i] = random.Next(12) switch
            {
                0 => new uint[degree],
                1 when i > 0 => equations[random.Next(i)],
                2 when i > 0 => [.. equations[0].Zip(equations[i - 1], (a, b) => field.Add(a, field.Multiply(factor, b)))],
                _ => [.. Enumerable.Range(0, degree).Select(_ => Draw())],
            };
        }

        return equations;
    }
}
