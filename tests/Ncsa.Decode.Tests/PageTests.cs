using System.Runtime.InteropServices;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

[Trait("Size", "Large")]
public sealed unsafe partial class PageTests
{
    public static bool IsLinux => OperatingSystem.IsLinux();

    public static bool IsGuarded => Environment.GetEnvironmentVariable("NCSA_GUARD_PAGES") == "1";

    [Fact(Skip = "It asks Linux about pages.", SkipUnless = nameof(IsLinux))]
    public void A_few_scattered_packets_take_a_few_pages()
    {
        const int Users = 1_000_000, Apart = 2000, PacketBytes = 1024;
        using var frame = new Frame(GaloisField.Binary, PacketBytes, Users);
        for (int user = 0; user < Users; user += Apart)
            frame.AddSlot([user], [1], new byte[PacketBytes]);
        using var decoder = new FrameDecoder();
        fixed (byte* first = decoder.Decode(frame).GetPacket(0))
        {
            byte[] resident = new byte[(long)Users * PacketBytes / Environment.SystemPageSize];
            byte* page = first - ((long)first % Environment.SystemPageSize);
            Assert.Equal(0, Residence(page, (long)resident.Length * Environment.SystemPageSize, resident));
            Assert.InRange(resident.Count(state => (state & 1) != 0), Users / Apart, resident.Length / 10);
        }
    }

    [Fact(Skip = "It asks Linux about pages.", SkipUnless = nameof(IsLinux))]
    public void A_failed_move_frees_its_target_and_keeps_its_source()
    {
        const long Bytes = 1 << 30;
        byte* source = Pages.Map(1 << 20), target = Pages.Map(Bytes);
        Assert.Throws<InsufficientMemoryException>(() => Pages.Move(source + 1, 1 << 16, target, Bytes));
        Assert.Equal((0, -1), (Residence(source, 1, new byte[1]), Residence(target, Bytes, new byte[Bytes / 4096])));
        Pages.Unmap(source, 1 << 20);
    }

    [Fact(Skip = "NCSA_GUARD_PAGES is not set.", SkipUnless = nameof(IsGuarded))]
    public void In_the_guarded_run_a_buffers_slack_ends_at_a_guard_page()
    {
        using var arena = new Arena();
        var buffer = new NativeBuffer<byte>(arena);
        byte* end = buffer.Reserve(128) + 128 + NativeBuffer<byte>.SlackBytes;
        Assert.True(GuardPages.AreOn);
        Assert.Contains(File.ReadLines("/proc/self/maps"), line =>
            line.StartsWith($"{(long)end:x}-", StringComparison.Ordinal) && line.Contains(" ---p ", StringComparison.Ordinal));
    }

    [LibraryImport("libc", EntryPoint = "mincore")]
    private static partial int Residence(byte* start, long bytes, [Out] byte[] states);
}
