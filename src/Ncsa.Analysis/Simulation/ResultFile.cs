using System.Text.Json;
using System.Text.Json.Serialization;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>The file that a simulation resumes from, and that merging reads.</summary>
/// <remarks>The version also stands for the frame generator: results from different generators must never be added up.</remarks>
internal sealed partial record ResultFile(
    string Format, int Version, Experiment Experiment, Shard Shard, PointProgress[] Progress)
{
    private const string FormatName = "ncsa-simulation";

    // A reader of version 1 skips keys that it does not know, and so would take runs for frames.
    private const int FramesVersion = 1, RunsVersion = 2;

    public static void Write(SimulationResult result, Stream stream)
    {
        var file = new ResultFile(FormatName, VersionOf(result.Experiment), result.Experiment, result.Shard, result.Progress);
        JsonSerializer.Serialize(stream, file, Json.Default.ResultFile);
        stream.Write("\n"u8);
    }

    public static SimulationResult Read(Stream stream)
    {
        try
        {
            JsonElement root = JsonRespeller.Read(stream, Json.Default.ResultFile);
            CheckVersion(root);
            return root.Deserialize(Json.Default.ResultFile)!.WithColumnsRestored().ToResult();
        }
        catch (JsonException error) when (error.Path is null or "$")
        {
            throw new InvalidDataException("It is not a result file of a simulation, or it is cut short.", error);
        }
        catch (JsonException error)
        {
            throw new InvalidDataException($"It is damaged at {error.Path}.", error);
        }
        catch (Exception error) when (error is FormatException or ArgumentException or OverflowException)
        {
            throw new InvalidDataException($"It is damaged. {error.Message}", error);
        }
    }

    private static void CheckVersion(JsonElement root)
    {
        string? Raw(string key) =>
            root.ValueKind == JsonValueKind.Object && root.TryGetProperty(key, out JsonElement value) ? value.GetRawText() : null;

        if (Raw("format") != $"\"{FormatName}\"")
            throw new InvalidDataException("It is not a result file of a simulation.");
        if (Raw("version") is var version && version != $"{FramesVersion}" && version != $"{RunsVersion}")
            throw new InvalidDataException($"It has version {version ?? "none"}; this program reads up to {RunsVersion}.");
    }

    private static int VersionOf(Experiment experiment) => experiment.Runs is null ? FramesVersion : RunsVersion;

    // MATLAB writes one failed frame for each of several decoders just as it writes several for one.
    private ResultFile WithColumnsRestored() => this with
    {
        Progress = [.. Progress.Select(point => point?.FailedFrames is [{ } row] && Experiment.Decoders.Length > 1
            ? point with { FailedFrames = [.. row.Select(frame => new[] { frame })] }
            : point!)],
    };

    private SimulationResult ToResult()
    {
        var degrees = DegreeDistribution.FromText(Experiment.Degrees);
        if (Experiment.FindFault() is string fault)
            throw new FormatException(fault);
        if (Version != VersionOf(Experiment))
            throw new FormatException($"It has version {Version}, but the traffic of version {VersionOf(Experiment)}.");
        if (Progress.Length != Experiment.Points.Length
            || !Progress.All(point => point?.IsPossible(Experiment, Shard, degrees.Degrees.Count) == true))
        {
            throw new FormatException("Its counts do not fit each other.");
        }
        return new(Experiment, degrees, Shard, Progress);
    }

    [JsonSourceGenerationOptions(
        PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        UseStringEnumConverter = true)]
    [JsonSerializable(typeof(ResultFile))]
    private sealed partial class Json : JsonSerializerContext;
}
