using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli;

/// <summary>
/// Keeps generated traffic within memory, by estimates that are made before anything large is allocated. Linux grants more than
/// it has, and then kills without a word.
/// </summary>
internal static class TrafficMemory
{
    // About what a generator and a frame without payloads take together, and what each decoder adds.
    private const double FrameBytesPerCopy = 14, FrameBytesPerSlot = 24, DecoderBytesPerCopy = 11, DecoderBytesPerSlot = 6;

    // About what a window takes for each of its slots and copies, with the simulator's record of the users.
    private const double WindowBytesPerCopy = 40, WindowBytesPerSlot = 40;

    // What a radio adds: each copy's gain, as drawn and as held, and its decoder.
    private const double RadioBytesPerCopy = 160;

    private const int SampledCopies = 10_000;

    /// <summary>The machine's memory, or the share of a container's that the runtime allows itself.</summary>
    public static long Available => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>Refuses a job that needs more than there is.</summary>
    public static void Check(double bytes, string what, string remedy, long? available = null)
    {
        if (bytes > (available ??= Available))
            throw new UsageException($"{what} about {Size(bytes)}, and this machine has {Size(available.Value)}. {remedy}");
    }

    /// <summary>Refuses a frame that does not fit in memory with its payloads and with each decoder's packets.</summary>
    public static void CheckFrame(Traffic traffic, int packetBytes, int decoders) => Check(
        BytesOf(traffic, packetBytes, decoders, Available),
        $"{traffic.Users:N0} users need",
        packetBytes == 0 ? "Choose fewer --users." : "Choose fewer --users or --packet-bytes.");

    /// <summary>Refuses traffic whose span, or whose payloads of one slot, do not fit in memory.</summary>
    public static void CheckRun(AsynchronousTraffic traffic, int packetBytes, int? askedWindow = null)
    {
        int window = traffic.PhysicalLayer.Retries ? traffic.Window(askedWindow) : 0;
        double slotUsers = traffic.Load * traffic.Degrees.Mean;
        double Bytes(double equationsPerCopy) => BytesOf(traffic, window) + (2 * slotUsers * equationsPerCopy * packetBytes);
        Check(
            Bytes(Bytes(1) <= Available ? 1 : Sample(traffic.PhysicalLayer, slotUsers).Equations),
            $"A span of {traffic.Span:N0} slots needs",
            "Choose a shorter --span or fewer --packet-bytes.");
    }

    /// <summary>How many of the threads have room for a frame of their own. If none has, the traffic is refused.</summary>
    public static int ThreadsThatFit(IEnumerable<Traffic> traffic, int decoders, int threads, long available)
    {
        var (bytes, users) = traffic.Max(each => (BytesOf(each, packetBytes: 0, decoders, available), each.Users));
        Check(bytes, $"{users:N0} users need", "Choose fewer --users.", available);
        return (int)Math.Min(available / bytes, threads);
    }

    /// <summary>How many of the threads have room for a window of their own. If none has, the traffic is refused.</summary>
    public static int ThreadsThatFit(IEnumerable<(AsynchronousTraffic Traffic, int Window)> points, int threads, long available)
    {
        double bytes = points.Max(point => BytesOf(point.Traffic, point.Window));
        Check(bytes, "The span and the window need", "Choose a shorter --span or --window.", available);
        return (int)Math.Min(available / bytes, threads);
    }

    private static double BytesOf(AsynchronousTraffic traffic, int window)
    {
        double slotUsers = traffic.Load * traffic.Degrees.Mean, widestSlot = 8 + slotUsers + (8 * Math.Sqrt(slotUsers));
        double windowSlots = window == 0 ? 0 : window + traffic.Span;
        double bytesPerCopy = WindowBytesPerCopy + RadioBytes(traffic.PhysicalLayer);
        return (traffic.Span * widestSlot * sizeof(uint)) + (windowSlots * (WindowBytesPerSlot + (bytesPerCopy * slotUsers)));
    }

    private static double BytesOf(Traffic traffic, int packetBytes, int decoders, long available)
    {
        double copies = traffic.Users * traffic.Degrees.Mean, slotUsers = copies / traffic.Slots;
        var field = traffic.PhysicalLayer.Field;
        double Bytes((double Equations, double Coefficients) perCopy) =>
            (copies * (FrameBytesPerCopy + RadioBytes(traffic.PhysicalLayer) + (decoders * DecoderBytesPerCopy)))
            + (traffic.Slots * (FrameBytesPerSlot + (decoders * DecoderBytesPerSlot)))
            + (copies * perCopy.Coefficients * (field.Order == 2 ? 1 / 8.0 : field.SymbolBytes))
            + (((copies * perCopy.Equations) + ((double)decoders * traffic.Users)) * packetBytes);

        // Nearly every job is too small for it to matter how many equations a slot gives, and is spared the sample.
        double most = Bytes((1, slotUsers + 1));
        return most * Limits.MaxThreads <= available ? most : Bytes(Sample(traffic.PhysicalLayer, slotUsers));
    }

    /// <summary>The equations and coefficients for each copy, in a small frame whose slots are as full.</summary>
    private static (double Equations, double Coefficients) Sample(PhysicalLayer layer, double slotUsers)
    {
        int slotCount = (int)Math.Clamp(SampledCopies / slotUsers, 1, SampledCopies);
        int copies = (int)Math.Ceiling(slotCount * slotUsers);
        try
        {
            var traffic = new Traffic(layer.WithoutRetries(), DegreeDistribution.Regular(1), copies, slotCount);
            SlotBatch slots = new FrameGenerator(traffic).GenerateSlots(index: 0, out _);
            double coefficients = slots.Coefficients.Length + slots.WideCoefficients.Length;
            return ((double)slots.EquationOffsets[^1] / copies, coefficients / copies);
        }
        catch (TrafficException)
        {
            // A slot came out too wide. Whether one of the real frame does, generating it will tell.
            return (1, 1);
        }
    }

    private static double RadioBytes(PhysicalLayer layer) => layer.Retries ? RadioBytesPerCopy : 0;

    private static string Size(double bytes) => bytes < 1e9 ? $"{bytes / 1e6:N0} MB" : $"{bytes / 1e9:N1} GB";
}
