using System.Runtime.Versioning;
using System.Text;

namespace Ncsa.Cli.Tests;

[UnsupportedOSPlatform("windows")]
public sealed class OutputFileTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly MemoryStream _standardOutput = new();

    public OutputFileTests() => Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs Unix files.");

    public void Dispose()
    {
        _scratch.Dispose();
        _standardOutput.Dispose();
    }

    [Theory]
    [InlineData("old")]
    [InlineData("")]
    public void Without_a_commit_the_old_file_stays_and_nothing_else(string old)
    {
        using (OutputFile file = Open(_scratch.Write("out", old)))
            file.Write("new"u8);

        Assert.Equal(old, _scratch.Read("out"));
        Assert.Equal(["out"], _scratch.Names);
    }

    [Theory]
    [InlineData("600")]
    [InlineData("664")]
    [InlineData("777")]
    public void A_commit_replaces_the_file_and_keeps_its_mode(string octal)
    {
        var mode = (UnixFileMode)Convert.ToInt32(octal, 8);
        File.SetUnixFileMode(_scratch.Write("out", "a longer text"), mode);
        Save(_scratch["out"]);

        Assert.Equal("new", _scratch.Read("out"));
        Assert.Equal(mode, File.GetUnixFileMode(_scratch["out"]));
        Assert.Equal(["out"], _scratch.Names);
    }

    [Fact]
    public void A_replaced_file_keeps_its_owner_and_group()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "Needs the right to give files away.");
        ToolProcess.Shell("touch out && chown 12:34 out", _scratch).Succeeded();
        Save(_scratch["out"]);
        Assert.Equal("12:34 3\n", ToolProcess.Shell("stat -c '%u:%g %s' out", _scratch).Output);
    }

    [Fact]
    public void A_live_file_is_there_from_its_first_byte_and_stays_without_a_commit()
    {
        var terminal = new Terminal(Stream.Null, Stream.Null, TextWriter.Null);
        OutputFile.Open(_scratch["unused"], terminal, isLive: true).Dispose();
        using (var file = OutputFile.Open(_scratch["out"], terminal, isLive: true))
        {
            file.Write("new"u8);
            Assert.Equal(3, new FileInfo(_scratch["out"]).Length);
        }

        Assert.Equal(["out"], _scratch.Names);
    }

    [Fact]
    public void Links_are_written_through()
    {
        Directory.CreateDirectory(_scratch["deep/inner"]);
        Directory.CreateSymbolicLink(_scratch["short"], "deep/inner");
        File.CreateSymbolicLink(_scratch["deep/inner/link"], "../target");
        Save(_scratch["short/link"]);

        Assert.Equal("new", _scratch.Read("deep/target"));
        Assert.Equal("../target", new FileInfo(_scratch["deep/inner/link"]).LinkTarget);
        Assert.True(OutputFile.SameTarget(_scratch["short/link"], _scratch["deep/target"]));
        Assert.False(OutputFile.SameTarget(_scratch["short/link"], _scratch["target"]));
    }

    [Theory]
    [InlineData(null)]
    [InlineData("-")]
    [InlineData("/dev/stdout")]
    [InlineData("/dev/fd/1")]
    public void Standard_output_goes_by_many_names(string? path)
    {
        Save(path);
        Assert.Equal("new", Encoding.UTF8.GetString(_standardOutput.ToArray()));
    }

    [Fact]
    public void A_device_is_written_in_place()
    {
        // No commit: if the device were taken for a file, a commit would replace it.
        Assert.SkipUnless(File.Exists("/dev/full"), "Needs /dev/full.");
        using OutputFile file = Open("/dev/full");
        Assert.Equal(
            "Cannot write '/dev/full': No space left on device.", Assert.Throws<IOException>(() => file.Write("x"u8)).Message);
    }

    [Fact]
    public async Task A_named_pipe_is_written_in_place()
    {
        ToolProcess.Shell("mkfifo pipe", _scratch).Succeeded();
        Task<ToolRun> reader = Task.Run(() => ToolProcess.Shell("cat pipe && test -p pipe", _scratch));
        Save(_scratch["pipe"]);
        Assert.Equal("new", (await reader).Succeeded().Output);
    }

    [Theory]
    [InlineData("missing/out", "no such directory")]
    [InlineData(".", "it is a directory")]
    [InlineData("loop", "too many levels of symbolic links")]
    public void A_bad_path_fails_on_opening(string name, string reason)
    {
        File.CreateSymbolicLink(_scratch["loop"], "loop");
        Assert.Equal(
            $"Cannot write '{_scratch[name]}': {reason}.", Assert.Throws<IOException>(() => Open(_scratch[name])).Message);
    }

    private OutputFile Open(string? path) => OutputFile.Open(path, new Terminal(Stream.Null, _standardOutput, TextWriter.Null));

    private void Save(string? path)
    {
        using OutputFile file = Open(path);
        file.Write("new"u8);
        file.Commit();
    }
}
