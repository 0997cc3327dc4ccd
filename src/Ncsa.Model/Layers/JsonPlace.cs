using Ncsa.Decode.Text;

namespace Ncsa.Model;

/// <summary>A value of a layer file that knows where it stands, for error messages.</summary>
internal readonly record struct JsonPlace(LooseValue Value, string Path)
{
    public string Name => Path == "" ? "the file" : Path;

    public FormatException Error(string problem) => new($"{Name} {problem}.");

    public JsonPlace Required(string key) =>
        Find(key) is { Value.Json.IsEmpty: false } found ? found : throw Error($"has no \"{key}\"");

    public JsonPlace? Optional(string key) => Find(key) is { Value.IsNothing: false } found ? found : null;

    public IEnumerable<JsonPlace> Items()
    {
        (string path, bool isList) = (Path, Value.IsList);
        return Value.Items.ToList().Select((item, i) => new JsonPlace(item, isList ? $"{path}[{i}]" : path));
    }

    public long Integer(long least, long most) =>
        Value.Lone.Real is var value && value >= least && value <= most && value % 1 == 0
            ? (long)value
            : throw Error($"must be a whole number from {least} to {most}");

    public double Probability() => Value.Lone.Real is >= 0 and <= 1 and var value ? value : throw Error("must be from 0 to 1");

    private JsonPlace Find(string key)
    {
        LooseObject keys = Value.IsObject ? LooseObject.Of(Value, [key]) : throw Error("must be a JSON object");
        return keys.Twice is null ? new(keys[key], Path == "" ? key : $"{Path}.{key}") : throw Error($"has \"{key}\" twice");
    }
}
