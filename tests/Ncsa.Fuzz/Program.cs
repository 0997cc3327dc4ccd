using Ncsa.Fuzz;
using SharpFuzz;

// Started by fuzz.sh under afl-fuzz, with a target's name. Outside afl-fuzz it runs the target once, on standard input.
Action<byte[]> target = Targets.ByName[args[0]];
Fuzzer.OutOfProcess.Run(stream =>
{
    using var input = new MemoryStream();
    stream.CopyTo(input);
    target(input.ToArray());
});
