using System.Runtime.InteropServices;
using System.Text.Json;
using Ncsa.Input;

namespace Ncsa.Model;

/// <summary>A value of a layer file that knows where it stands, for error messages.</summary>
internal readonly record struct JsonPlace(JsonElement Value, string Path)
{
    public static JsonPlace Nothing { get; } = new(JsonElement.Parse("null"), "");

    public bool IsObject => Value.ValueKind == JsonValueKind.Object;

    private string Name => Path == "" ? "the file" : Path;

    public FormatException Error(string problem) => new($"{Name} {problem}.");

    public JsonPlace Required(string key) => Find(key) ?? throw Error($"has no \"{key}\"");

    public JsonPlace? Optional(string key) => Find(key) is { } found && !found.Value.IsNothing() ? found : null;

    public IEnumerable<JsonPlace> Items()
    {
        (string path, bool isList) = (Path, Value.ValueKind == JsonValueKind.Array);
        return Value.Items().Select((item, i) => new JsonPlace(item, isList ? $"{path}[{i}]" : path));
    }

    public long Integer(long least, long most) =>
        Value.AsNumber() is var value && value >= least && value <= most && value % 1 == 0
            ? (long)value
            : throw Error($"must be a whole number from {least} to {most}");

    public uint Coefficient(long order) => Value.ValueKind switch
    {
        JsonValueKind.True => 1,
        JsonValueKind.False => 0,
        _ => (uint)Integer(0, order - 1),
    };

    public double Probability() => Value.AsNumber() is >= 0 and <= 1 and var value ? value : throw Error("must be from 0 to 1");

    /// <summary>The notices for this object's keys, other than those that are read.</summary>
    public IEnumerable<string> NameIgnored(string[] read, IgnoredKeys ignored)
    {
        JsonPlace self = this;
        foreach (JsonProperty property in Value.EnumerateObject())
        {
            if (!read.Any(key => property.IsNamed(key))
                && ignored.IsNews(property.RawName(), JsonMarshal.GetRawUtf8Value(property.Value)))
            {
                yield return ignored.Notice(Name, read.Where(key => self.Optional(key) is null));
            }
        }
    }

    private JsonPlace? Find(string key)
    {
        if (!IsObject)
            throw Error("must be a JSON object");
        return Value.EnumerateObject().Where(property => property.IsNamed(key)).ToArray() switch
        {
            [] => null,
            [var property] => new(property.Value, Path == "" ? key : $"{Path}.{key}"),
            _ => throw Error($"has \"{key}\" twice"),
        };
    }
}
