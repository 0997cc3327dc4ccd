using System.IO.Compression;
using System.Text;
using Ncsa.Decode.Files;

namespace Ncsa.Decode.Tests.Files;

/// <summary>Small frame files, and what the reader makes of them.</summary>
internal static class FrameText
{
    public const string Header = """{"format":"ncsa-frame","version":1,"field":2,"packetBytes":2,"userCount":3}""";
    public const string Pair =
        """{"users":[1000000,7],"equations":[{"coefficients":[1,0],"payload":"fc87"},{"coefficients":[1,1],"payload":"2a06"}]}""";
    public const string Lone = """{"users":[0],"equations":[{"coefficients":[1],"payload":"fb49"}]}""";
    public const string Empty = """{"users":[],"equations":[]}""";
    public const string Clean = $"{Header}\n{Pair}\n{Lone}\n{Empty}\n";

    public static MemoryStream Open(string text) => new(Encoding.UTF8.GetBytes(text));

    /// <summary>Reads every frame and writes it again, which gives the one clean spelling of the file.</summary>
    public static string Rewrite(Stream file)
    {
        var text = new MemoryStream();
        using (var reader = new FrameReader(file))
        using (var writer = new FrameWriter(text))
        {
            while (reader.ReadFrame())
                writer.Write(reader.Frame, reader.UserCount);
        }

        return Encoding.UTF8.GetString(text.ToArray());
    }

    public static FrameFileException Refusal(Stream file) => Assert.Throws<FrameFileException>(() => Rewrite(file));

    public static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(bytes);
        return packed.ToArray();
    }
}
