using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using Ncsa.Kernels;

namespace Ncsa.Cli;

/// <summary><c>--field</c> and <c>--polynomial</c>, which together name a field.</summary>
internal sealed partial class FieldOptions(string fallback = "2")
{
    public Option<long?> Order { get; } = new ValueOption<long?>(
        "--field", "Q", $"The order of the field: 2^1 to 2^8, 2^16, 2^32, or a prime up to 251. Default: {fallback}.",
        text => ParseOrder(text));

    public Option<long?> Polynomial { get; } = new ValueOption<long?>(
        "--polynomial", "P", "The field's irreducible polynomial, with its leading term, such as 0x11B.",
        text => Values.Unsigned(text) is > 0 and <= long.MaxValue and var bits
            ? (long)bits
            : throw new FormatException($"'{text}' is not the polynomial of any supported field."));

    public void AddTo(Command command)
    {
        command.Add(Order);
        command.Add(Polynomial);
    }

    /// <summary>The field that was named, or null if none was, so that the command can choose.</summary>
    public GaloisField? Get(ParseResult arguments) => (arguments.GetValue(Order), arguments.GetValue(Polynomial)) switch
    {
        (null, null) => null,
        (null, _) => throw new UsageException("--polynomial needs --field."),
        (long order, var polynomial) => GaloisField.Create(order, polynomial ?? 0),
    };

    private static long ParseOrder(string text)
    {
        Match match = Spelling().Match(text.Trim());
        if (!match.Success)
            throw new FormatException($"'{text}' is not the order of a field. Write it like 256, 2^8 or GF(256).");

        double Part(string name) =>
            match.Groups[name].Success ? double.Parse(match.Groups[name].Value, CultureInfo.InvariantCulture) : 1;
        double order = Math.Pow(Part("base"), Part("power"));
        return order <= 1L << 32 ? GaloisField.Create((long)order).Order : throw new FormatException($"'{text}' is above 2^32.");
    }

    [GeneratedRegex(@"(?i)^(GF|F_?)?(?<open>\()?(?<base>[0-9]+)((\^|\*\*)\{?(?<power>[0-9]+)\}?)?(?(open)\))$")]
    private static partial Regex Spelling();
}
