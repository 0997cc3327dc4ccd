namespace Ncsa.Cli;

/// <summary>
/// Aligned plain text. It never wraps or cuts a cell, so a value can be copied whole and a row found with grep.
/// </summary>
internal static class TableReport
{
    private const string Gap = "  ";

    public static string Render(Report report)
    {
        List<string> blocks = [];
        List<ReportEntry> values = [];
        void EndValues()
        {
            blocks.Add(Align([.. values.Select(entry => new[] { entry.Label!, Cell(entry) })], _ => false));
            values.Clear();
        }

        foreach (ReportEntry entry in report.Entries.Where(entry => entry.Label is not null))
        {
            if (entry.IsFlat)
            {
                values.Add(entry);
                continue;
            }

            EndValues();
            blocks.Add(entry.Value is Report nested ? $"{entry.Label}\n{Indent(Render(nested))}" : Rows((Report[])entry.Value!));
        }

        EndValues();
        return string.Join('\n', blocks.Where(block => block.Length > 0));
    }

    private static string Rows(Report[] table)
    {
        ReportEntry[][] rows =
            [.. table.Select(row => row.Entries.Where(entry => entry.Label is not null && entry.IsFlat).ToArray())];
        return rows.Length == 0 ? "" : Align(
            [[.. rows[0].Select(entry => entry.Label!)], .. rows.Select(row => row.Select(Cell).ToArray())],
            column => rows.Any(row => row[column].IsNumber));
    }

    private static string Align(string[][] lines, Func<int, bool> alignsRight)
    {
        var columns = Enumerable.Range(0, lines.FirstOrDefault()?.Length ?? 0)
            .Select(column => (Width: lines.Max(line => line[column].Length), Right: alignsRight(column))).ToArray();
        return string.Concat(lines.Select(line => string.Join(Gap, line.Zip(columns, (cell, column) =>
            column.Right ? cell.PadLeft(column.Width) : cell.PadRight(column.Width))).TrimEnd() + "\n"));
    }

    private static string Cell(ReportEntry entry) => entry.Value switch
    {
        null => entry.Absent,
        bool flag => flag ? "yes" : "no",
        var value => SafeText.ForTerminal(ReportEntry.Text(value, entry.Format)),
    };

    private static string Indent(string block) =>
        string.Concat(block.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => $"{Gap}{line}\n"));
}
