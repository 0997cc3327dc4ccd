using System.Text.Json;
using System.Text.Json.Serialization;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>The file that a simulation resumes from, and that merging reads.</summary>
/// <remarks>
/// It has one of two bodies: each point's <c>Progress</c> under the experiment's own seed and limits, or else <c>Series</c>.
/// The version also stands for the frame generator: results from different generators must never be added up.
/// </remarks>
internal sealed partial record ResultFile(
    string Format,
    int Version,
    Experiment Experiment,
    Shard Shard,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] PointProgress[]? Progress = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Series[]? Series = null)
{
    private const string FormatName = "ncsa-simulation";

    // A reader skips keys that it does not know, so each result has the lowest version whose readers take it rightly.
    private const int FramesVersion = 1, RunsVersion = 2, SeriesVersion = 3;

    public static void Write(SimulationResult result, Stream stream)
    {
        Experiment experiment = result.Experiment;
        Series[] all = [.. result.Series];
        bool isPlain = experiment.Sweeps == Sweep.None && all.Length == experiment.Points.Length && all.All(series =>
            (series.Seed, series.Shard, series.Limits) == (experiment.Seed, result.Shard, experiment.Limits)
            && series is { IsOnSchedule: true, Point: { Load: > 0, Snr: null, Erasure: 0 } });
        ResultFile file = isPlain
            ? new(FormatName, PlainVersionOf(experiment), experiment, result.Shard, [.. all.Select(series => series.Progress)])
            : new(FormatName, SeriesVersion, experiment, result.Shard, Series: all);
        JsonSerializer.Serialize(stream, file, Json.Default.ResultFile);
        stream.Write("\n"u8);
    }

    public static SimulationResult Read(Stream stream)
    {
        try
        {
            JsonElement root = JsonRespeller.Read(stream, Json.Default.ResultFile);
            CheckVersion(root);
            return root.Deserialize(Json.Default.ResultFile)!.ToResult();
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
        if (Raw("version") is var version && !(int.TryParse(version, out int number) && number is >= 1 and <= SeriesVersion))
            throw new InvalidDataException($"It has version {version ?? "none"}; this program reads up to {SeriesVersion}.");
    }

    private static int PlainVersionOf(Experiment experiment) => experiment.Runs is null ? FramesVersion : RunsVersion;

    private SimulationResult ToResult()
    {
        var degrees = DegreeDistribution.FromText(Experiment.Degrees);
        if (Experiment.FindFault() is string fault)
            throw new FormatException(fault);
        if (Version != SeriesVersion && Version != PlainVersionOf(Experiment))
            throw new FormatException($"It has version {Version}, but the traffic of version {PlainVersionOf(Experiment)}.");

        Series[] all = [.. StoredSeries().Select(WithColumnsRestored)];
        bool fits = all.All(series => series?.Progress?.IsPossible(Experiment, degrees.Degrees.Count) == true
                && series.Limits.FindFault() is null && (Shard.Count == 1 || series.Shard == Shard)
                && (Version == SeriesVersion || series.IsOnSchedule))
            && all.Select(series => series.Point).ToHashSet().SetEquals(Experiment.Points)
            && all.GroupBy(series => (series.Point, series.Seed), series => series.Shard.Count)
                .All(splits => splits.Distinct().Count() == 1);
        return fits ? new(Experiment, degrees, Shard, all) : throw new FormatException("Its counts do not fit each other.");
    }

    private IEnumerable<Series> StoredSeries() =>
        Version == SeriesVersion ? Series ?? []
        : Progress?.Length != Experiment.Points.Length ? []
        : Experiment.Points.Zip(Progress, (point, sums) => new Series(point, Experiment.Seed, Shard, Experiment.Limits, sums));

    // MATLAB writes one failed frame for each of several decoders just as it writes several for one.
    private Series WithColumnsRestored(Series series) =>
        series?.Progress?.FailedFrames is [{ } row] && Experiment.Decoders.Length > 1
            ? series with { Progress = series.Progress with { FailedFrames = [.. row.Select(frame => new[] { frame })] } }
            : series!;

    [JsonSourceGenerationOptions(
        PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        UseStringEnumConverter = true)]
    [JsonSerializable(typeof(ResultFile))]
    private sealed partial class Json : JsonSerializerContext;
}
