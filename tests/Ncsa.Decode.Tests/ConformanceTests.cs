using System.Globalization;
using System.Text.Json;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

/// <summary>Frames whose right answers come from a separate implementation.</summary>
public sealed class ConformanceTests
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "Data", "conformance");

    private static readonly (string Key, DecoderKind Kind, int? Cap)[] Runs =
    [
        ("peeling", DecoderKind.Peeling, null),
        ("batched", DecoderKind.Batched, null),
        ("batched", DecoderKind.Reference, null),
        ("batchedAfter1", DecoderKind.Batched, 1),
        ("batchedAfter1", DecoderKind.Reference, 1),
        ("batchedAfter3", DecoderKind.Batched, 3),
        ("batchedAfter3", DecoderKind.Reference, 3),
        ("gaussian", DecoderKind.Gaussian, null),
        ("gaussian", DecoderKind.Inactivation, null),
    ];

    public static TheoryData<string> Names =>
        [.. Directory.GetFiles(Folder, "*.jsonl").Select(path => Path.GetFileNameWithoutExtension(path))];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_decoder_on_every_kernel_recovers_exactly_the_expected_packets(string name)
    {
        using var expected = JsonDocument.Parse(File.ReadAllBytes(Path.Combine(Folder, name + ".expected.json")));
        using var reader = new FrameReader(File.OpenRead(Path.Combine(Folder, name + ".jsonl")));
        Assert.True(reader.ReadFrame());

        foreach ((string key, DecoderKind kind, int? cap) in Runs)
        {
            (ulong, string?)[] packets =
            [
                .. from user in expected.RootElement.GetProperty("recovered").GetProperty(key).EnumerateArray()
                   let id = user.GetUInt64()
                   orderby id
                   let sent = expected.RootElement.GetProperty("packets").GetProperty(id.ToString(CultureInfo.InvariantCulture))
                   select (id, sent.GetString()),
            ];

            // The reference uses no kernel.
            foreach (Kernel kernel in kind == DecoderKind.Reference ? [Kernel.Best] : Kernel.Usable)
            {
                using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind, MaxIterations = cap, Kernel = kernel });
                DecodeResult result = decoder.Decode(reader.Frame);
                Assert.Equal(
                    packets,
                    from user in Enumerable.Range(0, result.UserCount)
                    where result.IsRecovered(user)
                    orderby reader.Frame.GetUserId(user)
                    select (reader.Frame.GetUserId(user), (string?)Convert.ToHexStringLower(result.GetPacket(user))));
            }
        }
    }
}
