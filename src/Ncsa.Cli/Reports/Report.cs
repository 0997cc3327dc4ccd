namespace Ncsa.Cli;

internal enum ReportFormat
{
    Table,
    Json,
    Csv,
}

/// <summary>
/// A command's results, defined once and printed in any format.
/// <code>
/// new Report()
///     .Add("threshold", "Threshold", threshold, "F5")
///     .AddTable("points", points, point => new Report().Add("load", "Load", point.Load))
///     .Print(terminal, format);
/// </code>
/// </summary>
internal sealed class Report
{
    private readonly List<ReportEntry> _entries = [];

    public IReadOnlyList<ReportEntry> Entries => _entries;

    /// <param name="key">The name in JSON and CSV.</param>
    /// <param name="label">The name in the table, or null to leave the value out of it.</param>
    /// <param name="value">
    /// Null, a bool, a number, a string, an enumeration, a list of those, or a nested <see cref="Report"/>. NaN and infinities
    /// print as null. CSV leaves out nested reports.
    /// </param>
    /// <param name="format">How the table shows a number, such as <c>F4</c>. JSON and CSV keep every digit.</param>
    /// <param name="absent">What the table shows for null.</param>
    public Report Add(string key, string? label, object? value, string? format = null, string absent = "-")
    {
        _entries.Add(new(key, label, value is double number && !double.IsFinite(number) ? null : value, format, absent));
        return this;
    }

    /// <summary>
    /// Adds rows that all have the same keys. CSV holds the report's first table, with the report's own values repeated on each
    /// row. A table within a row, such as loss by degree, appears only in JSON.
    /// </summary>
    public Report AddTable<T>(string key, IEnumerable<T> rows, Func<T, Report> describe) =>
        Add(key, key, rows.Select(describe).ToArray());

    public void Print(Terminal terminal, ReportFormat format) => terminal.Print(format switch
    {
        ReportFormat.Json => JsonReport.Render(this),
        ReportFormat.Csv => CsvReport.Render(this),
        _ => TableReport.Render(this),
    });
}
