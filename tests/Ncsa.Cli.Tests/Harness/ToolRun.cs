using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Ncsa.Cli.Tests;

/// <summary>One finished run of the tool.</summary>
internal sealed partial record ToolRun(int ExitCode, string Output, string Error)
{
    /// <summary>The output of a run that must have succeeded, as JSON.</summary>
    public JsonElement Json => JsonElement.Parse(Succeeded().Output);

    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Runs the tool in this process. The command line is split at spaces outside double quotes.</summary>
    public static ToolRun Of(string commandLine, string input = "") => Of(Split(commandLine), Encoding.UTF8.GetBytes(input));

    public static ToolRun Of(string[] arguments, byte[]? input = null)
    {
        var output = new MemoryStream();
        var error = new StringWriter();
        int exitCode = Tool.Run(arguments, new Terminal(new MemoryStream(input ?? []), output, TextWriter.Synchronized(error)));
        return new(exitCode, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }

    public static string[] Split(string commandLine) =>
        [.. Word().Matches(commandLine).Select(word => word.Value.Replace("\"", "", StringComparison.Ordinal))];

    public ToolRun Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
        return this;
    }

    /// <summary>Asserts exit code 1, and that standard error ends with one error line that holds every fragment.</summary>
    public ToolRun FailedWith(params string[] fragments)
    {
        Assert.True(ExitCode == 1, $"Exit code {ExitCode}: {Error}");
        string line = Error.TrimEnd('\n').Split('\n')[^1];
        Assert.StartsWith("ncsa: error: ", line, StringComparison.Ordinal);
        Assert.DoesNotMatch(@"Internal error|\(Parameter '", line);
        Assert.All(fragments, fragment => Assert.Contains(fragment, line, StringComparison.Ordinal));
        return this;
    }

    [GeneratedRegex("""("[^"]*"|[^\s"])+""")]
    private static partial Regex Word();
}
