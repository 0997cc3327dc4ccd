using System.CommandLine;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using System.Text;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Cli.Commands;

internal sealed class InfoCommand : ToolCommand
{
    private readonly Option<Kernel?> _kernel = CommonOptions.Kernel();
    private readonly Option<ReportFormat> _format = CommonOptions.Format();

    public InfoCommand()
        : base("info", "Show the version, this machine's kernels, and the fields, decoders and limits.")
    {
        Add(_kernel);
        Add(_format);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("See which kernel this machine runs", "ncsa info"),
        new("Record the machine beside a measurement", "ncsa info --format json"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        new Report()
            .Add("version", "Version", Tool.Version)
            .Add("runtime", "Runtime", RuntimeInformation.FrameworkDescription)
            .Add("os", "System", RuntimeInformation.OSDescription)
            .Add("cpu", "CPU", CpuName())
            .Add("architecture", "Architecture", RuntimeInformation.ProcessArchitecture)
            .Add("cores", "Cores", Environment.ProcessorCount)
            .Add("kernel", "Kernel", (arguments.GetValue(_kernel) ?? Kernel.Best).Name)
            .Add("kernels", "Usable kernels", Kernel.Usable.Select(kernel => kernel.Name))
            .Add("fields", "Fields", "GF(2^m) for m = 1 to 8, 16 and 32; GF(p) for primes up to 251")
            .Add("decoders", "Decoders", Enum.GetValues<DecoderKind>())
            .Add("limits", "Limits", new Report()
                .Add("users", "Users in a frame", Limits.MaxUsers, "N0")
                .Add("slots", "Slots in a frame", Limits.MaxSlots, "N0")
                .Add("transmissions", "Copies in a frame", Limits.MaxTransmissions, "N0")
                .Add("equations", "Equations in a frame", Limits.MaxEquations, "N0")
                .Add("slotUsers", "Users in a slot", Limits.MaxSlotUsers, "N0")
                .Add("slotEquations", "Equations in a slot", Limits.MaxSlotEquations, "N0")
                .Add("packetBytes", "Bytes in a packet", Limits.MaxPacketBytes, "N0")
                .Add("degree", "Degree of a user", DegreeDistribution.DegreeLimit, "N0")
                .Add("threads", "Threads", Limits.MaxThreads, "N0")
                .Add("sweepValues", "Values in a sweep", Values.MaxSweepLength, "N0"))
            .Print(terminal, arguments.GetValue(_format));
        return ExitCode.Success;
    }

    /// <summary>The brand string, which only x86 tells a program.</summary>
    public static string? CpuName()
    {
        const int HighestLeaf = unchecked((int)0x8000_0000), FirstBrandLeaf = HighestLeaf + 2, BrandLeaves = 3;
        if (!X86Base.IsSupported || (uint)X86Base.CpuId(HighestLeaf, 0).Eax < unchecked((uint)FirstBrandLeaf + BrandLeaves - 1))
            return null;

        int[] words = [.. Enumerable.Range(FirstBrandLeaf, BrandLeaves).Select(leaf => X86Base.CpuId(leaf, 0))
            .SelectMany(registers => new[] { registers.Eax, registers.Ebx, registers.Ecx, registers.Edx })];
        return Encoding.ASCII.GetString(MemoryMarshal.AsBytes(words.AsSpan())).Trim('\0', ' ');
    }
}
