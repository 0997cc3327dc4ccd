using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Cli.Decoding;

/// <summary>Turns a matrix file and its payloads into a frame file, which every mode of <c>decode</c> takes.</summary>
internal static class MatrixInput
{
    public static Stream Open(string path, string payloadPath, GaloisField field, Terminal terminal)
    {
        using Stream matrix = terminal.OpenInput(path), payloads = terminal.OpenInput(payloadPath);
        using var rows = new MatrixFrame();
        var text = new MemoryStream();
        try
        {
            using var writer = new FrameWriter(text, leaveOpen: true);
            writer.Write(new MatrixFile(matrix, field, NameOf(path)).Load(rows, payloads, NameOf(payloadPath)));
        }
        catch (ArgumentException refusal)
        {
            throw new UsageException($"{NameOf(path)} with {NameOf(payloadPath)}: {Failure.Describe(refusal)}", refusal);
        }

        text.Position = 0;
        return text;
    }

    public static string NameOf(string path) => path == "-" ? "standard input" : path;
}
