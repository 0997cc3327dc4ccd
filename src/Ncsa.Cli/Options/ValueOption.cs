using System.CommandLine;

namespace Ncsa.Cli;

/// <summary>An option with one value, read by a function that throws to refuse it. The error then names the option.</summary>
internal sealed class ValueOption<T> : Option<T>
{
    /// <param name="name">Such as <c>--users</c>.</param>
    /// <param name="placeholder">What stands for the value in help, such as <c>K</c>.</param>
    /// <param name="description">A sentence for help.</param>
    /// <param name="parse">Usually one of <see cref="Values"/>.</param>
    /// <param name="fallback">The default as a user would type it. With none, an absent option is default or empty.</param>
    public ValueOption(string name, string placeholder, string description, Func<string, T> parse, string? fallback = null)
        : base(name)
    {
        HelpName = placeholder;
        Description = fallback is null ? description : $"{description} Default: {fallback}.";
        Arity = ArgumentArity.ExactlyOne;
        if (fallback is not null)
            DefaultValueFactory = _ => parse(fallback);

        CustomParser = result =>
        {
            try
            {
                return parse(result.Tokens[0].Value);
            }
            catch (Exception exception) when (exception is FormatException or ArgumentException or NotSupportedException)
            {
                result.AddError($"{name}: {Failure.Describe(exception)}");
                return default;
            }
        };
    }
}
