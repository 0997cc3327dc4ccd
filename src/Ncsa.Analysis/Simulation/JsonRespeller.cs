using System.Buffers;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Ncsa.Decode.Text;

namespace Ncsa.Analysis;

/// <summary>
/// Undoes what MATLAB, R and other tools do to JSON that passes through them, guided by the type that is to be read from it.
/// What fits no spelling is left as it is, for the serialiser to refuse.
/// </summary>
internal static class JsonRespeller
{
    public static JsonElement Read(Stream file, JsonTypeInfo type)
    {
        using var source = new TextSource(file);
        var text = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(text))
            Write(writer, LooseValue.Read(new(source)), type);
        return JsonElement.Parse(text.WrittenSpan);
    }

    private static void Write(Utf8JsonWriter writer, LooseValue value, JsonTypeInfo type)
    {
        if (Nullable.GetUnderlyingType(type.Type) is { } inner)
            type = type.Options.GetTypeInfo(inner);

        if (type.Kind == JsonTypeInfoKind.Enumerable)
            WriteList(writer, value, type.Options.GetTypeInfo(type.ElementType!));
        else if (type.Kind == JsonTypeInfoKind.Object && value.Lone.IsObject)
            WriteObject(writer, value.Lone, type);
        else if (type.Type == typeof(double) && value.Lone.Real is var number && double.IsFinite(number))
            writer.WriteNumberValue(number);
        else if (type.Type != typeof(string) && value.Lone.Whole is ulong whole)
            writer.WriteNumberValue(whole);
        else
            WriteAsItIs(writer, value.Lone);
    }

    private static void WriteAsItIs(Utf8JsonWriter writer, LooseValue value)
    {
        try
        {
            Utf8JsonReader reader = value.Open();
            JsonElement.ParseValue(ref reader).WriteTo(writer);
        }
        catch (InvalidOperationException notUnicode)
        {
            throw new FormatException("It holds text that is not Unicode.", notUnicode);
        }
    }

    private static void WriteList(Utf8JsonWriter writer, LooseValue list, JsonTypeInfo item)
    {
        // A matrix of one row loses its outer brackets.
        List<LooseValue> items = list.Items.ToList();
        bool isRow = item.Kind == JsonTypeInfoKind.Enumerable && items.Count > 0
            && items.All(each => each.IsNumber || each.IsString);
        writer.WriteStartArray();
        foreach (LooseValue each in isRow ? [list] : items)
            Write(writer, each, item);
        writer.WriteEndArray();
    }

    private static void WriteObject(Utf8JsonWriter writer, LooseValue value, JsonTypeInfo type)
    {
        writer.WriteStartObject();
        var keys = LooseObject.Of(value, [.. type.Properties.Select(property => property.Name)]);
        foreach (JsonPropertyInfo known in type.Properties.Where(property => keys.CountOf(property.Name) > 0))
        {
            (LooseValue given, JsonTypeInfo held) = (keys[known.Name], type.Options.GetTypeInfo(known.PropertyType));
            writer.WritePropertyName(known.Name);
            if (known.IsGetNullable && given.IsNothing && !(held.Kind == JsonTypeInfoKind.Enumerable && given.IsList))
                writer.WriteNullValue();
            else
                Write(writer, given, held);
        }

        writer.WriteEndObject();
    }
}
