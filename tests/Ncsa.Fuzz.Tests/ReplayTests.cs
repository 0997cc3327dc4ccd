namespace Ncsa.Fuzz.Tests;

/// <summary>Runs the fuzz targets on their seeds and on every input that once broke one.</summary>
public class ReplayTests
{
    private static readonly string Corpus = Path.Join(AppContext.BaseDirectory, "Corpus");

    public static TheoryData<string, string> Inputs =>
    [
        .. from target in Targets.ByName.Keys
           from file in Directory.GetFiles(Path.Join(Corpus, target))
           select (target, Path.GetFileName(file)),
    ];

    [Theory]
    [MemberData(nameof(Inputs))]
    public void The_target_holds(string target, string input) =>
        Assert.Null(Record.Exception(() => Targets.ByName[target](File.ReadAllBytes(Path.Join(Corpus, target, input)))));
}
