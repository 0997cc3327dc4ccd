using Ncsa.Kernels;

namespace Ncsa.Cli.Tests;

public sealed class ToolTests
{
    public static TheoryData<string> CommandNames => [.. Tool.CreateCommands().Select(command => command.Name)];

    [Theory]
    [InlineData("")]
    [InlineData("--help")]
    [InlineData("-h")]
    [InlineData("help")]
    public void Help_lists_every_command(string commandLine)
    {
        string help = ToolRun.Of(commandLine).Succeeded().Output;
        Assert.All(Tool.CreateCommands(), command => Assert.Contains($"\n  {command.Name} ", help));
    }

    [Theory]
    [MemberData(nameof(CommandNames))]
    public void A_commands_help_shows_its_options_and_examples(string name)
    {
        var command = Tool.CreateCommands().Single(each => each.Name == name);
        string help = ToolRun.Of($"{name} --help").Succeeded().Output;

        Assert.Equal(help, ToolRun.Of($"help {name}").Output);
        Assert.All(command.Options.Where(option => !option.Hidden), option => Assert.Contains(option.Name, help));
        Assert.DoesNotContain("....", help);
        Assert.NotEmpty(command.Examples);
        Assert.All(command.Examples, example => Assert.Contains(example.CommandLine, help));
    }

    [Theory]
    [MemberData(nameof(CommandNames))]
    public void Examples_are_valid_command_lines(string name)
    {
        var command = Tool.CreateCommands().Single(each => each.Name == name);
        Assert.All(command.Examples, example =>
        {
            var words = ToolRun.Split(example.CommandLine).SkipWhile(word => word != name).Skip(1);
            Assert.Empty(command.Parse([.. words.TakeWhile(word => word is not ("|" or ">" or "<" or "&&"))]).Errors);
        });
    }

    [Fact]
    public void Version_is_printed_alone() => Assert.Matches(@"^\d+\.\d+\.\d+\n$", ToolRun.Of("--version").Succeeded().Output);

    [Theory]
    [InlineData("decod", "Unknown command 'decod'")]
    [InlineData("info --fromat json", "Unknown option '--fromat'")]
    [InlineData("info extra", "Unexpected argument 'extra'")]
    [InlineData("info @arguments", "Unexpected argument '@arguments'")]
    [InlineData("help decod", "Unknown command 'decod'")]
    [InlineData("decod --help", "Unknown command 'decod'")]
    [InlineData("decode", "decode needs a FILE.")]
    [InlineData("simulate --poisson false", "Unexpected argument 'false'")]
    [InlineData("simulate --users 1,000", "--users: '1,000' is not one whole number. Write thousands like 1000")]
    [InlineData("compare --users 1,050", "--users: In '1,050', commas separate values.")]
    [InlineData("info --format", "--format needs a value.")]
    [InlineData("info --format --kernel scalar", "--format needs a value before '--kernel'")]
    [InlineData("info --format xml", "--format: 'xml' is not one of table, json, csv.")]
    [InlineData("info --format json --format csv", "--format is given more than once.")]
    [InlineData("info --kernel abacus", "scalar")]
    [InlineData("info --format \u001b[2J", "\\u001b[2J")]
    public void A_bad_command_line_gets_one_line(string commandLine, string expected)
    {
        ToolRun run = ToolRun.Of(commandLine).FailedWith(expected);
        Assert.Equal("", run.Output);
        Assert.Equal(1, run.Error.Count('\n'));
    }

    [Fact]
    public void Failures_are_described_without_a_programmers_details()
    {
        Assert.Equal("Too many.", Failure.Describe(new ArgumentOutOfRangeException("users", 7, "Too many.")));
        Assert.Equal("Disk full.", Failure.Describe(new AggregateException(new IOException("Disk full."))));
        Assert.StartsWith("Out of memory", Failure.Describe(Assert.Throws<OutOfMemoryException>(() => new byte[int.MaxValue])));
    }

    [Fact]
    public void Info_names_the_kernels()
    {
        var info = ToolRun.Of("info --format json").Json;
        Assert.Equal(Kernel.Best.Name, info.GetProperty("kernel").GetString());
        Assert.Equal(
            Kernel.Usable.Select(each => each.Name), info.GetProperty("kernels").EnumerateArray().Select(each => $"{each}"));
        Assert.Equal("scalar", ToolRun.Of("info --kernel scalar --format json").Json.GetProperty("kernel").GetString());
    }

    [Fact]
    public void Output_follows_what_others_wrote_to_the_same_file()
    {
        using var scratch = new Scratch();
        ToolProcess.Shell("{ echo a; ncsa --version; ncsa x; echo b; } >log 2>&1; ncsa --version >>log", scratch).Succeeded();
        Assert.Matches(@"^a\n[\d.]+\nncsa: error: .*\nb\n[\d.]+\n$", scratch.Read("log"));
    }

    [Fact]
    public void A_signal_leaves_the_old_output_and_no_temporary_file()
    {
        using var scratch = new Scratch();
        using var decode = ToolProcess.Start($"decode - --output \"{scratch.Write("out", "old")}\"");
        Assert.True(SpinWait.SpinUntil(() => scratch.Names.Length == 2, ToolProcess.Patience));
        decode.Signal(ToolProcess.Terminate);

        // Standard input stays open until the process has gone, so that decoding cannot finish first.
        Assert.Equal("", decode.Output.ReadToEnd());
        Assert.Equal(128 + ToolProcess.Terminate, decode.Finish().ExitCode);
        Assert.Equal(["out"], scratch.Names);
        Assert.Equal("old", scratch.Read("out"));
    }

    [Fact]
    public void Decoding_loads_neither_the_solver_nor_the_plotter()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Reads /proc.");
        using var scratch = new Scratch();

        // The tool is still running once it has printed, because the rest does not fit the pipe.
        string mapped = ToolProcess.Shell("""
            ncsa generate --phy xor --degrees x^3 --users 5000 --load 0.5 --packet-bytes 200 --output frames || exit
            mkfifo pipe; ncsa decode frames >pipe &
            { read -r; cat /proc/$!/maps; } <pipe; wait
            """, scratch).Succeeded().Output;

        Assert.Contains("Ncsa.Decode.dll", mapped);
        Assert.DoesNotMatch("(?i)ortools|protobuf|scottplot|skia|mathnet", mapped);
    }

    [Fact]
    public void A_full_disk_is_an_error()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "Needs /dev/full.");
        using var scratch = new Scratch();
        ToolProcess.Shell("ncsa info >/dev/full", scratch).FailedWith("Cannot write standard output: No space left");
    }

    [Theory]
    [InlineData("decode - <&-", "Cannot read standard input")]
    [InlineData("info <&- >&-", "Cannot write standard output")]
    [InlineData("generate --phy xor --degrees x --users 1 --slots 1 --output /dev/fd/4 3>&- 4>&-", "Cannot write '/dev/fd/4'")]
    public void A_descriptor_that_the_parent_closed_is_an_error(string arguments, string expected)
    {
        using var scratch = new Scratch();
        ToolProcess.Shell($"ncsa {arguments}", scratch).FailedWith(expected, "Bad file descriptor");
    }

    [Fact]
    public void A_closed_pipe_ends_the_tool_quietly()
    {
        using var scratch = new Scratch();
        ToolRun run = ToolProcess.Shell("mkfifo pipe; exec 3<>pipe 4>pipe 3<&-; ncsa info >&4", scratch);
        Assert.Equal(new ToolRun(0, "", ""), run);
    }

    [Fact]
    public void A_reader_that_leaves_stops_an_endless_command()
    {
        using var scratch = new Scratch();
        const string Endless = "ncsa generate --phy xor --degrees x^3 --users 100 --load 0.5 --frames 1e9 --packets sent";
        Assert.Equal(new ToolRun(0, "{", ""), ToolProcess.Shell($"{Endless} | head -c 1", scratch));
        Assert.Empty(scratch.Names);
    }
}
