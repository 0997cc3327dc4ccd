using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli;

/// <summary>Keeps generated frames within memory. Linux grants more than it has, and then kills without a word.</summary>
internal static class TrafficMemory
{
    // About what a generator, a frame without payloads and a decoder take together.
    private const double BytesPerCopy = 25, BytesPerSlot = 30;

    public static long Available => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>How many of the threads have room for a frame of their own. It is at least one.</summary>
    public static int ThreadsThatFit(IEnumerable<Traffic> traffic, int threads, long available) => (int)Math.Clamp(
        available / traffic.Max(each => BytesPerCopy * each.Users * each.Degrees.Mean + BytesPerSlot * each.Slots), 1, threads);

    /// <summary>Refuses a frame whose payloads, with each decoder's packets, are more than the machine holds.</summary>
    public static void CheckPackets(FrameGenerator generator, long index, int packetBytes, int decoders)
    {
        Traffic traffic = generator.Traffic;
        double Bytes(double equations) => (equations + (double)decoders * traffic.Users) * packetBytes;

        // Counting the equations takes a frame, so it is done only where one for each copy would be too many.
        if (Bytes(traffic.Users * traffic.Degrees.Mean) <= Available)
            return;
        using Frame structure = generator.Generate(index, packetBytes: 0);
        if (Bytes(structure.EquationCount) is var needed && needed > Available)
        {
            throw new UsageException($"The packets of a frame of {traffic.Users:N0} users need about {needed / 1e9:N1} GB, "
                + $"and this machine has {Available / 1e9:N1} GB. Choose fewer --users or --packet-bytes.");
        }
    }
}
