using Ncsa.Cli;
using Ncsa.Cli.Python;

return Edition.IsForPython ? Studies.Run(args, Terminal.OfProcess()) : Tool.Run(args, Terminal.OfProcess());
