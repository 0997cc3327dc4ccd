using Ncsa.Analysis;
using Ncsa.Cli.Commands;

namespace Ncsa.Cli.Python;

/// <summary>
/// The tool as the Python package runs it: three commands, whose result follows all that they say. A process of its own can be
/// stopped at any instant, which no call into a library can. The other side is <c>_studies.py</c>.
/// </summary>
internal static class Studies
{
    public static int Run(string[] arguments, Terminal terminal)
    {
        var caller = new Caller(terminal);
        LinearProgram.Solvers = [objective => new CallersProgram(caller, objective)];

        using var output = new MemoryStream();
        ToolCommand[] commands = [new AnalyzeCommand(), new OptimizeCommand(), new SimulateCommand()];
        int exitCode = Tool.Run(arguments, new(Stream.Null, output, terminal.Error), commands);
        terminal.Print("result\n");
        output.WriteTo(terminal.Output);
        return exitCode;
    }
}
