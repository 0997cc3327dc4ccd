using Ncsa.Cli;

return Tool.Run(args, Terminal.OfProcess());
