namespace Ncsa.Cli;

internal static class CsvReport
{
    public static string Render(Report report)
    {
        Report[] table = report.Entries.Select(entry => entry.Value).OfType<Report[]>().FirstOrDefault() ?? [];
        ReportEntry[][] rows = [.. table.DefaultIfEmpty(new Report()).Select(row =>
            row.Entries.Concat(report.Entries).Where(entry => entry.IsFlat).DistinctBy(entry => entry.Key).ToArray())];

        return Line(rows[0].Select(entry => entry.Key)) + string.Concat(rows.Select(row => Line(row.Select(Cell))));
    }

    private static string Cell(ReportEntry entry) =>
        entry.IsNumber ? ReportEntry.Text(entry.Value) : SafeText.ForCsv(ReportEntry.Text(entry.Value));

    private static string Line(IEnumerable<string> cells) => string.Join(',', cells) + "\n";
}
