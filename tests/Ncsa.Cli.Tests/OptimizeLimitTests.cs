using System.Text.Json;

namespace Ncsa.Cli.Tests;

public class OptimizeLimitTests
{
    [Theory]
    [InlineData("--max-degree 8", 0.9386, 0.95)]
    [InlineData("--max-degree 6", 0.9152, 0.92)]
    [InlineData("--max-degree 8 --epsilon 0.001", 0.9342, 0.9344)]
    [InlineData("--max-degree 8 --lambda 3.298", 0.9342, 0.9344)]
    public void The_default_reaches_Livas_thresholds_and_flags_keep_their_meaning(string options, double least, double most) =>
        Assert.InRange(Best(options).GetProperty("designRate").GetDouble(), least, most);

    [Theory]
    [InlineData("")]
    [InlineData("--slots 40 --loss 2e-2 --effort 0.001 --max-degree 6")]
    public void A_mean_degree_that_binds_is_used_up(string options) =>
        Assert.InRange(Best($"--mean-degree 2.5 {options}").GetProperty("meanDegree").GetDouble(), 2.4, 2.5);

    [Theory]
    [InlineData("0.5", "below 1")]
    [InlineData("0.5 --slots 50 --loss 0.1", "below 1")]
    [InlineData("few", "not a number")]
    [InlineData("1.5", "mean degree up to 1.5")]
    [InlineData("2.5 --lambda 3", "mean degree up to 2.5")]
    [InlineData("1 --slots 50 --loss 1e-4 --effort 0.001", "mean degree up to 1 ")]
    public void A_mean_degree_that_no_design_meets_is_an_error(string options, string reason) =>
        ToolRun.Of($"optimize --phy xor --mean-degree {options}").FailedWith(reason);

    private static JsonElement Best(string options) =>
        ToolRun.Of($"optimize --phy xor {options} --format json").Json.GetProperty("best");
}
