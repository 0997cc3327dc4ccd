using System.CommandLine;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Cli.Tests;

public sealed class ValuesTests
{
    [Fact]
    public void A_sweep_takes_exact_steps()
    {
        Assert.Equal([0.1m, 0.2m, 0.3m], Values.Sweep("0.1:0.1:0.3"));
        Assert.Equal([1m, 1.4m, 1.8m], Values.Sweep("1:.4:2"));
        Assert.Equal([1.65m], Values.Sweep("1.65"));
        Assert.Equal(Values.MaxSweepLength, Values.Sweep("0.0001:1e-4:1").Length);
    }

    [Theory]
    [InlineData("0.6,0.8,1")]
    [InlineData("1, 0.6; 0.8")]
    [InlineData("[0.6 0.8 1.0]")]
    [InlineData("0.6\n0.8\n1.0\n")]
    [InlineData("0.6 : 0.2 : 1,0.8")]
    public void A_sweep_may_be_a_list(string text) => Assert.Equal([0.6m, 0.8m, 1m], Values.Sweep(text));

    [Theory]
    [InlineData("1,5", "with a point: 1.5. For two values, write 1,5.0")]
    [InlineData("0,5", "with a point: 0.5.")]
    [InlineData("0,5:0,1:1", "with a point: 0.5:0.1:1.")]
    [InlineData("0.5:1.5:0.1", "write 0.5:0.1:1.5")]
    [InlineData("[]", "no number")]
    [InlineData("0.0001:1e-4:1,2", "more than 10000")]
    [InlineData("NaN", "not a number")]
    [InlineData("1e400", "out of range")]
    [InlineData("0", "above 0")]
    [InlineData("1:2", "first:step:last")]
    [InlineData("1:0:2", "step")]
    [InlineData("2:0.1:1", "ends before")]
    [InlineData("1:0.0001:2", "more than 10000")]
    [InlineData("1:1e-28:1000", "more than 10000")]
    public void A_bad_sweep_says_why(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<FormatException>(() => Values.Sweep(text)).Message);

    [Fact]
    public void Whole_numbers_are_exact_in_every_spelling()
    {
        Assert.All(["1000000", "1e6", "1_000_000"], text => Assert.Equal(1_000_000, Values.Integer(text, 1)));
        Assert.All(["18446744073709551615", "0xFFFFFFFFFFFFFFFF"], text => Assert.Equal(ulong.MaxValue, Values.Unsigned(text)));
        Assert.All(["1.5", "0", "3e9", ""], text => Assert.Throws<FormatException>(() => Values.Integer(text, 1)));
    }

    [Fact]
    public void Decoders_are_chosen_by_name_once_each()
    {
        static DecoderKind[] Parse(string text) => Values.List(text, Values.Choice<DecoderKind>);
        Assert.Equal([DecoderKind.Peeling, DecoderKind.Batched], Parse("peeling, Batched"));
        Assert.Equal([DecoderKind.Peeling, DecoderKind.Batched], Parse("[peeling batched]"));
        Assert.All(["1", "batched,", "batched,batched"], text => Assert.Throws<FormatException>(() => Parse(text)));
    }

    [Theory]
    [InlineData("--field 251", 251, 0)]
    [InlineData("--field 2^16", 65536, 0)]
    [InlineData("--field GF(2**32)", 1L << 32, 0)]
    [InlineData("--field gf256 --polynomial 0x11B", 256, 0x11B)]
    public void Fields_have_many_spellings(string commandLine, long order, long polynomial)
    {
        var (options, command) = (new FieldOptions(), new Command("test"));
        options.AddTo(command);
        Assert.Equal(GaloisField.Create(order, polynomial), options.Get(command.Parse(commandLine)));
        Assert.All(
            ["6", "2^64", "GF(2", "two"],
            bad => Assert.StartsWith("--field: ", command.Parse($"--field {bad}").Errors[0].Message));
    }
}
