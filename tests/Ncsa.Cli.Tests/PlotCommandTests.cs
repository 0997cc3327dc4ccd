using System.Xml.Linq;

namespace Ncsa.Cli.Tests;

public sealed class PlotCommandTests : IDisposable
{
    private const string Crdsa = "--phy xor --degrees x^2 --slots 50", Irsa = "--phy xor --degrees 0.5x^2+0.5x^3 --slots 50";
    private const string Window = "--phy xor --degrees x^2 --slots 300 --span 20";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(Irsa, "Collisions (xor), frames of 50 slots, batched BP|Λ = x²|Λ = 0.5x² + 0.5x³|bound for any decoder")]
    [InlineData("--phy mud:2 --degrees x^2 --slots 50", "Λ = x², frames of 50 slots, batched BP|Multiuser detection (mud:2)")]
    [InlineData("--phy xor --degrees x^2 --users 30", "frames of 50 slots|frames of 30 users")]
    [InlineData($"{Crdsa} --decoder gaussian", "Collisions (xor), Λ = x², frames of 50 slots|batched BP|Gaussian elimination")]
    [InlineData($"{Crdsa} --iterations 2", "batched BP|batched BP, 2 iterations")]
    [InlineData($"{Crdsa} --poisson", "Poisson arrivals")]
    [InlineData(Window, "Collisions (xor), Λ = x², batched BP|frames of 50 slots|span 20, window 100")]
    public void The_legend_names_what_differs_and_the_caption_what_is_shared(string second, string expected) =>
        AssertShows(expected, $"{Run("a", Crdsa)} {Run("b", second)}");

    [Fact]
    public void Runs_with_the_same_settings_are_named_by_their_files() =>
        AssertShows($"{_scratch["a"]}|{_scratch["b"]}", $"{Run("a", Crdsa)} {Run("b", $"{Crdsa} --seed 2")} --size 2000x500");

    [Theory]
    [InlineData("--label A --label B", "A, batched BP|B, batched BP|B, peeling|A: Λ = x²|B: Λ = 0.5x² + 0.5x³")]
    [InlineData("--label A --label B --label \"<C & D>\"", "A|B|<C & D>|<C & D>: Λ = 0.5x² + 0.5x³, peeling")]
    [InlineData("--caption Mine --x-label G --y throughput", "Mine|G|Throughput (packets per slot)")]
    [InlineData("--label A --label B --predict", "A, batched BP, error floor|B, batched BP, limit of large frames")]
    public void Users_choose_the_words(string options, string expected) =>
        AssertShows(expected, $"{options} {Run("a", Crdsa)} {Run("b", $"{Irsa} --decoder batched,peeling")}");

    [Theory]
    [InlineData("--sweep erasure=0,0.1", "", "Load R (users per slot)|erasure 0|erasure 0.1")]
    [InlineData("--sweep erasure=0,0.1", "--x erasure --predict", "Chance that a slot is erased|load 0.3|error floor")]
    [InlineData("--sweep slots=20,40", "--x slots --y frame-errors", "Slots|Frame error rate|load 1.2")]
    [InlineData("--sweep slots=20,40", "--x-limits 0:5 --y-limits 1e-7: --legend top-left", "frames of 20 slots|5.0|10⁻⁷")]
    public void A_sweep_has_a_curve_for_each_value_that_is_not_on_the_axis(string sweep, string options, string expected) =>
        AssertShows(expected, $"{Run("a", $"{Crdsa} {sweep}")} {options}");

    [Fact]
    public void Delay_is_drawn_for_the_runs_that_have_one()
    {
        string frames = Run("a", Crdsa);
        ToolRun run = AssertShows("Mean delay (slots)", $"{frames} {Run("b", Window)} --y delay");
        Assert.Contains($"'{frames}' is left out", run.Error);
        ToolRun.Of($"plot {frames} --y delay --output {_scratch["no.svg"]}").FailedWith("no delay to draw");
    }

    [Fact]
    public void The_plotter_itself_prints_nothing()
    {
        using var process =
            ToolProcess.Start($"plot {Run("a", Crdsa)} {Run("b", Irsa)} --predict --output {_scratch["plot.svg"]}");
        Assert.Equal(new ToolRun(0, "", ""), process.Finish());
    }

    [Fact]
    public void A_figure_has_the_size_asked_for()
    {
        AssertShows("Packet loss rate", $"{Run("a", Crdsa)} --size 500x400");
        Assert.Equal("0 0 500 400", XElement.Load(_scratch["plot.svg"]).Attribute("viewBox")!.Value);
    }

    [Theory]
    [InlineData("RUN", "--output")]
    [InlineData("--output OUT", "needs a FILE")]
    [InlineData("RUN --output plot.eps", ".pdf, .png or .svg")]
    [InlineData("RUN --output OUT --x snr", "its layer, xor, has none")]
    [InlineData("RUN --output OUT --y frame-errors --predict", "predicts nothing else")]
    [InlineData("RUN --output OUT --x-limits 2:1", "above the first")]
    [InlineData("RUN --output OUT --y-limits -1:1", "logarithmic")]
    [InlineData("RUN missing.json --output OUT", "no such file")]
    [InlineData("RUN - --output OUT", "plot takes the --output files of simulate")]
    [InlineData("RUN --output OUT --label A --label B", "once for each file (1), not 2 times")]
    [InlineData("RUN --output OUT --label A --label", "--label needs a value")]
    [InlineData("RUN --output OUT --size 800", "such as 760x560")]
    [InlineData("RUN --output OUT --size 1e6x500", "at most 4000")]
    [InlineData("RUN --output OUT --y speed", "loss, throughput, delay")]
    public void Bad_input_is_refused_and_leaves_no_figure(string arguments, string expected)
    {
        ToolRun.Of($"plot {arguments.Replace("RUN", Run("a", Crdsa)).Replace("OUT", _scratch["plot.svg"])}").FailedWith(expected);
        Assert.Equal(["a"], _scratch.Names);
    }

    private string Run(string name, string traffic)
    {
        ToolRun.Of($"simulate {traffic} --load 0.3:0.3:1.2 --max-frames 20 --output {_scratch[name]}").Succeeded();
        return _scratch[name];
    }

    private ToolRun AssertShows(string expected, string arguments)
    {
        ToolRun run = ToolRun.Of($"plot {arguments} --output {_scratch["plot.svg"]}").Succeeded();
        var svg = XElement.Load(_scratch["plot.svg"]);
        string[] texts = [.. svg.Descendants(svg.Name.Namespace + "text").Select(text => text.Value)];
        Assert.All(expected.Split('|'), text => Assert.Contains(text, texts));
        return run;
    }
}
