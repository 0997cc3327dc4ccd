using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Ncsa.Cli.Tests;

/// <summary>The tool as a real process, for tests in which signals, pipes or the environment matter.</summary>
internal sealed class ToolProcess : IDisposable
{
    public const int Interrupt = 2, Kill = 9, Terminate = 15;

    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private static readonly string Executable =
        Path.Join(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "ncsa.exe" : "ncsa");

    private readonly Process _process;

    private ToolProcess(ProcessStartInfo start, (string Name, string Value)[] environment)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.Environment["PATH"] = AppContext.BaseDirectory + Path.PathSeparator + start.Environment["PATH"];
        start.Environment["DOTNET_ROOT"] = Path.GetFullPath(Path.Join(RuntimeEnvironment.GetRuntimeDirectory(), "../../.."));
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        _process = Process.Start(start)!;
    }

    public StreamWriter Input => _process.StandardInput;

    public StreamReader Output => _process.StandardOutput;

    public StreamReader Error => _process.StandardError;

    public static ToolProcess Start(string commandLine, params (string Name, string Value)[] environment) =>
        new(new ProcessStartInfo(Executable, ToolRun.Split(commandLine)), environment);

    /// <summary>Runs a bash script, with pipefail, in which <c>ncsa</c> is the tool. Skips the test on Windows.</summary>
    public static ToolRun Shell(string script, Scratch directory)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs a Unix shell.");
        var start = new ProcessStartInfo("bash", ["-o", "pipefail", "-c", script]) { WorkingDirectory = directory.Root };
        using var shell = new ToolProcess(start, []);
        return shell.Finish();
    }

    public void Signal(int number)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs Unix signals.");
        Assert.Equal(0, SendSignal(_process.Id, number));
    }

    /// <summary>Closes standard input, waits for the end, and returns whatever output has not been read yet.</summary>
    public ToolRun Finish()
    {
        Input.Close();
        Task<string> output = Output.ReadToEndAsync(), error = Error.ReadToEndAsync();
        Assert.True(_process.WaitForExit(Patience), "The tool did not end.");
        return new(_process.ExitCode, output.Result, error.Result);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int SendSignal(int process, int signal);
}
