using System.Buffers;
using System.Collections;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Ncsa.Cli;

internal static class JsonReport
{
    public static string Render(Report report)
    {
        // The default encoder is meant for HTML, and would spell the + of a degree distribution as \u002B.
        var encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer, new() { Indented = true, NewLine = "\n", Encoder = encoder }))
            Write(writer, report);
        return Encoding.UTF8.GetString(buffer.WrittenSpan) + "\n";
    }

    private static void Write(Utf8JsonWriter writer, object? value)
    {
        switch (value)
        {
            case null:
            case double number when !double.IsFinite(number):
                writer.WriteNullValue();
                break;
            case Report report:
                writer.WriteStartObject();
                foreach (ReportEntry entry in report.Entries)
                {
                    writer.WritePropertyName(entry.Key);
                    Write(writer, entry.Value);
                }

                writer.WriteEndObject();
                break;
            case IEnumerable items and not string:
                writer.WriteStartArray();
                foreach (object? item in items)
                    Write(writer, item);
                writer.WriteEndArray();
                break;
            case bool:
            case var _ when ReportEntry.IsNumeric(value):
                writer.WriteRawValue(ReportEntry.Text(value));
                break;
            default:
                writer.WriteStringValue(ReportEntry.Text(value));
                break;
        }
    }
}
