using System.Buffers;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// Undoes what MATLAB, R and other tools do to JSON that passes through them, guided by the type that is to be read from it.
/// What fits no spelling is left as it is, for the serialiser to refuse.
/// </summary>
internal static partial class JsonRespeller
{
    public static JsonElement Read(Stream file, JsonTypeInfo type)
    {
        // Unlike a document, this stops reading at the first fault, such as the second line of a huge frame file.
        using Stream source = LooseJson.OpenText(file);
        JsonElement value = JsonSerializer.Deserialize(source, Syntax.Default.JsonElement);

        var text = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(text))
            Write(writer, value, type);
        return JsonElement.Parse(text.WrittenSpan);
    }

    private static void Write(Utf8JsonWriter writer, JsonElement value, JsonTypeInfo type)
    {
        if (Nullable.GetUnderlyingType(type.Type) is { } inner)
            type = type.Options.GetTypeInfo(inner);

        if (type.Kind == JsonTypeInfoKind.Enumerable)
            WriteList(writer, value, type.Options.GetTypeInfo(type.ElementType!));
        else if (type.Kind == JsonTypeInfoKind.Object && value.Lone() is { ValueKind: JsonValueKind.Object } lone)
            WriteObject(writer, lone, type);
        else if (type.Type == typeof(double) && value.AsNumber() is var number && double.IsFinite(number))
            writer.WriteNumberValue(number);
        else if (type.Type != typeof(string) && value.AsWhole() is ulong whole)
            writer.WriteNumberValue(whole);
        else
            WriteAsItIs(writer, value.Lone());
    }

    private static void WriteAsItIs(Utf8JsonWriter writer, JsonElement value)
    {
        try
        {
            value.WriteTo(writer);
        }
        catch (InvalidOperationException notUnicode)
        {
            throw new FormatException("It holds text that is not Unicode.", notUnicode);
        }
    }

    private static void WriteList(Utf8JsonWriter writer, JsonElement list, JsonTypeInfo item)
    {
        // A matrix of one row loses its outer brackets.
        bool isRow = item.Kind == JsonTypeInfoKind.Enumerable && list.Items().Any()
            && list.Items().All(each => each.ValueKind is JsonValueKind.Number or JsonValueKind.String);
        writer.WriteStartArray();
        foreach (JsonElement each in isRow ? [list] : list.Items())
            Write(writer, each, item);
        writer.WriteEndArray();
    }

    private static void WriteObject(Utf8JsonWriter writer, JsonElement value, JsonTypeInfo type)
    {
        writer.WriteStartObject();
        foreach (JsonProperty given in value.EnumerateObject())
        {
            if (type.Properties.FirstOrDefault(property => given.IsNamed(property.Name)) is not { } known)
                continue;

            JsonTypeInfo held = type.Options.GetTypeInfo(known.PropertyType);
            bool isEmptyList = held.Kind == JsonTypeInfoKind.Enumerable && given.Value.ValueKind == JsonValueKind.Array;
            writer.WritePropertyName(known.Name);
            if (known.IsGetNullable && given.Value.IsNothing() && !isEmptyList)
                writer.WriteNullValue();
            else
                Write(writer, given.Value, held);
        }

        writer.WriteEndObject();
    }

    [JsonSourceGenerationOptions(AllowTrailingCommas = true, ReadCommentHandling = JsonCommentHandling.Skip)]
    [JsonSerializable(typeof(JsonElement))]
    private sealed partial class Syntax : JsonSerializerContext;
}
