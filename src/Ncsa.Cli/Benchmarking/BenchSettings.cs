using Ncsa.Kernels;

namespace Ncsa.Cli.Benchmarking;

/// <summary>What all measurements of one <c>ncsa bench</c> have in common.</summary>
internal sealed record BenchSettings(Kernel Kernel, ulong Seed, double Seconds, ReportFormat Format);
