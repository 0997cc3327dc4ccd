using Ncsa.Analysis;
using Ncsa.Cli;
using Ncsa.Cli.Commands;
using Ncsa.Studies;

// A process of its own can be stopped at any instant, which no call into a library can. See _studies.py for the other side.
var terminal = Terminal.OfProcess();
var caller = new Caller(terminal);
LinearProgram.Solvers = [objective => new CallersProgram(caller, objective)];

using var output = new MemoryStream();
int exitCode = Tool.Run(
    args, new(Stream.Null, output, terminal.Error), [new AnalyzeCommand(), new OptimizeCommand(), new SimulateCommand()]);
terminal.Print("result\n");
output.WriteTo(terminal.Output);
return exitCode;
