using System.Collections.Concurrent;

namespace Ncsa.Cli.Python;

/// <summary>The process that started this one, and answers its questions line by line. If it goes, so does this one.</summary>
internal sealed class Caller
{
    private readonly Lock _turn = new();
    private readonly Terminal _terminal;
    private readonly BlockingCollection<string> _answers = [];

    public Caller(Terminal terminal)
    {
        _terminal = terminal;
        new Thread(Listen) { IsBackground = true }.Start();
    }

    public string Ask(string question)
    {
        lock (_turn)
        {
            _terminal.Print(question + "\n");
            return _answers.Take();
        }
    }

    private void Listen()
    {
        using var input = new StreamReader(_terminal.Input);
        while (input.ReadLine() is { } answer)
            _answers.Add(answer);
        Environment.Exit(ExitCode.Failure);
    }
}
