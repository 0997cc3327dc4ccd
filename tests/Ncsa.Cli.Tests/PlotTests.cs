using System.Xml.Linq;
using SkiaSharp;

namespace Ncsa.Cli.Tests;

public sealed class PlotTests : IDisposable
{
    private const string Markup = "<script>a & \"b\"</script>";

    private static readonly Figure Sample = new(new("Load λ (users a slot)"), new("Loss rate", Logarithmic: true),
    [
        new(Markup, [new(0.5, 0, 0, 3e-6), new(0.6, 1e-5, 0, 4e-5), new(0.7, 1e-3, 5e-4, 2e-3), new(0.8, 0.3, 0.25, 0.35)]),
        new("pnc-printed:10, 0.5x^2+0.5x^3\u0001", [new(0.5, 1e-6), new(0.75, 1e-4), new(0.8, 0.5)], PlotStyle.Dashed),
    ])
    {
        Title = "η = 0.99, ε = 0.001, R*(λ), Λ",
    };

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void An_svg_holds_every_label_as_text()
    {
        var svg = XElement.Load(Save(Sample, "plot.SVG"));
        string[] labels = [.. svg.Descendants(svg.Name.Namespace + "text").Select(text => text.Value)];

        Assert.All(
            [Markup, "pnc-printed:10, 0.5x^2+0.5x^3\\u0001", Sample.Title, Sample.X.Label, "10⁻⁶", "10⁻¹", "0.50", "0.80"],
            expected => Assert.Contains(expected, labels));
    }

    [Fact]
    public void The_legend_explains_upper_limits_only_where_there_are_any()
    {
        Assert.Contains("upper limit", File.ReadAllText(Save(Sample, "plot.svg")));
        Assert.DoesNotContain("upper limit", File.ReadAllText(Save(Sample with { Series = [Sample.Series[1]] }, "plot.svg")));
    }

    [Theory]
    [InlineData(nameof(PlotStyle.Markers))]
    [InlineData(nameof(PlotStyle.Solid))]
    [InlineData(nameof(PlotStyle.Dashed))]
    public void Curves_differ_in_shape_as_well_as_in_colour(string styleName)
    {
        // The seventh curve has the first one's colour, so swapping the two shows in their shapes or not at all.
        var style = Enum.Parse<PlotStyle>(styleName);
        Figure Pair(int upper, int lower) => new(new("x"), new("y"),
        [
            new(null, [new(0, 1), new(1, 1)], style) { Colour = upper },
            new(null, [new(0, 0), new(1, 0)], style) { Colour = lower },
        ]);
        Assert.NotEqual(File.ReadAllBytes(Save(Pair(0, 6), "a.png")), File.ReadAllBytes(Save(Pair(6, 0), "b.png")));
    }

    [Fact]
    public void Long_text_is_broken_into_a_few_lines_that_fit()
    {
        var text = new PlotText(size: 15, mostWidth: 320, string.Concat(Enumerable.Repeat("😀", 500)));
        Assert.Equal(3, text.Lines.Count());
        Assert.InRange(text.Width, 300, 320);
        Assert.All(text.Lines, line => Assert.Matches("^(😀)+…?$", line));
        Assert.Equal(["first part,", "second part"], new PlotText(size: 15, mostWidth: 150, "first part, second part").Lines);
    }

    [Theory]
    [InlineData(@"$E_b/N_0$ (dB)", "Eb/N0 (dB)", "b0", "")]
    [InlineData(@"$\lambda^{*}_{\mathrm{max}} \le 10^{-3}$", "λ*max ≤ 10−3", "max", "*−3")]
    [InlineData(@"$\Lambda$ and $\omega$", "Λ and ω", "", "")]
    [InlineData("run_1 costs $5 or $6", "run_1 costs $5 or $6", "", "")]
    public void Formulas_have_scripts_and_Greek_and_other_text_stays(string text, string letters, string below, string above)
    {
        string At(params int[] levels) =>
            string.Concat(MathText.Read(text).Where(letter => levels.Contains(letter.Level)).Select(letter => letter.Text));
        Assert.Equal((letters, below, above), (At(-1, 0, 1), At(-1), At(1)));
    }

    [Fact]
    public void A_pdf_is_one_page_of_vectors_with_its_font_inside()
    {
        string pdf = File.ReadAllText(Save(Sample with { Size = PlotPage.Column }, "plot.pdf"), System.Text.Encoding.Latin1);
        Assert.Contains("/MediaBox [0 0 252 190]", pdf);
        Assert.Contains("/FontFile2", pdf);
        Assert.DoesNotMatch("/Subtype /(Image|Type3)", pdf);
    }

    [Theory]
    [InlineData(252, 190)]
    [InlineData(400, 300)]
    [InlineData(160, 400)]
    public void Nothing_reaches_the_edge_of_a_small_figure(int width, int height)
    {
        Figure wordy = Sample with { Y = Sample.Y with { Label = "The share of all users that were lost, $P_{loss}$, in all" } };
        using var image = SKBitmap.Decode(Save(wordy with { Size = (width, height) }, "plot.png"));
        Assert.Equal((2 * width, 2 * height), (image.Width, image.Height));
        bool IsEdge(int x, int y) => x == 0 || y == 0 || x == image.Width - 1 || y == image.Height - 1;
        Assert.DoesNotContain(image.Pixels.Index(), pixel =>
            pixel.Item != SKColors.White && IsEdge(pixel.Index % image.Width, pixel.Index / image.Width));
    }

    [Fact]
    public void A_png_shows_each_curve_in_its_colour()
    {
        using var image = SKBitmap.Decode(Save(Sample, "plot.png"));
        Assert.All(
            ["#0072B2", "#D55E00"], colour => Assert.InRange(image.Pixels.Count(SKColor.Parse(colour).Equals), 1000, 50_000));
    }

    [Fact]
    public void Plots_need_no_font_or_font_library_from_the_system()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Reads /proc.");
        Save(Sample, "plot.png");
        SKTypeface typeface = ScottPlot.Fonts.GetTypeface(ScottPlot.Fonts.Default, bold: false, italic: false);

        Assert.IsType<PlotFont>(Assert.Single(ScottPlot.Fonts.FontResolvers));
        Assert.Equal(PlotFont.Family, typeface.FamilyName);
        Assert.True(typeface.ContainsGlyphs("λΛηε⁻⁰¹²³⁴⁵⁶⁷⁸⁹…"));
        Assert.DoesNotMatch("libfontconfig|libfreetype", File.ReadAllText("/proc/self/maps"));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0, true)]
    [InlineData(3, true)]
    [InlineData(1e-300, true)]
    [InlineData(1e6, false)]
    [InlineData(double.NaN, false)]
    public void A_lone_or_invisible_point_still_gets_labelled_axes(double value, bool logarithmic)
    {
        var axis = new PlotAxis("x", logarithmic);
        Assert.InRange(new AxisScale(axis, [value]).Ticks().Count(tick => tick.Label is not null), 2, 12);
        Assert.NotEmpty(XElement.Load(Save(new(axis, axis, [new("one", [new(value, value)])]), "plot.svg")).Elements());
    }

    private string Save(Figure figure, string name)
    {
        using PlotFile plot = PlotFile.Open(_scratch[name], new Terminal(Stream.Null, Stream.Null, TextWriter.Null), new([]));
        plot.Save(figure);
        return _scratch[name];
    }
}
