using System.CommandLine;
using Ncsa.Analysis;
using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Cli.Commands;

internal sealed class LayerCommand : ToolCommand
{
    // So many slots give a probability to within 0.1, and can still miss an outcome that has 3%.
    private const int EnoughSlots = 100;

    // The share of slots whose matrix was seen once estimates the chance that the next has a matrix never seen.
    private const double MostUnseen = 0.1;
    private const int MostListed = 12;

    private readonly Argument<string> _file =
        new("FILE") { Description = "A frame file that a receiver recorded, plain or gzipped, or - for standard input." };

    private readonly Option<string?> _output =
        CommonOptions.File("--output", "Write the layer file here, not to standard output.");

    public LayerCommand()
        : base("layer", "Estimate a layer file from recorded slots, for use as --phy.")
    {
        Add(_file);
        Add(_output);
    }

    public override IReadOnlyList<Example> Examples =>
        [new("Measure a receiver, to design for it", "ncsa layer recording.jsonl --output receiver.json")];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        string path = Values.Path(arguments.GetRequiredValue(_file)), name = path == "-" ? "standard input" : path;
        string? outputPath = arguments.GetValue(_output);
        if (outputPath is not null && OutputFile.SameTarget(path, outputPath))
            throw new UsageException($"--output would replace the frame file '{path}'.");

        using Stream input = terminal.OpenInput(path);
        using var output = OutputFile.Open(outputPath, terminal);
        LayerEstimator? estimator;
        try
        {
            estimator = Count(input, name, terminal);
        }
        catch (FrameFileException error)
        {
            throw new UsageException($"{name}, {error.Message.TrimEnd('.')}.", error);
        }

        if (estimator?.Sizes.Any() != true)
            throw new UsageException($"{name} has no slot with a user in it, so there is no layer to estimate.");
        estimator.Write(output);
        output.Commit();
        Summarise(estimator, terminal);
        return ExitCode.Success;
    }

    private static LayerEstimator? Count(Stream input, string name, Terminal terminal)
    {
        using var reader = new FrameReader(input, leaveOpen: true)
        {
            KeepsSlots = false,
            OnNotice = notice => terminal.Notice($"{name}, {notice}"),
        };
        using var scratch = new Frame(GaloisField.Binary, packetBytes: 0);
        LayerEstimator? estimator = null;
        GaloisField? field = null;
        bool hasRetries = false;
        while (reader.ReadHeader())
        {
            if (!(field ??= reader.Frame.Field).Equals(reader.Frame.Field))
            {
                throw new UsageException(
                    $"{name}, frame {reader.FrameIndex}: {reader.Frame.Field} follows {field}. A layer has one field.");
            }

            if (reader.Header.IsAnonymous)
                throw reader.Refuse("these slots are anonymous, and a layer is made of their coefficients");

            estimator ??= new(field);
            while (reader.ReadSlot(out SlotReport slot))
            {
                hasRetries |= slot.IsRetry;
                if (slot.IsRetry)
                    continue;
                Check(slot, scratch, reader);
                estimator.Add(slot.Ids.Length, slot.Coefficients);
            }
        }

        if (hasRetries)
            terminal.Notice("A layer file holds what a slot yields at its first try, so the retries were left out.");
        return estimator;
    }

    // A frame of this one slot makes every check that decode does, and a recording of any length takes no more memory.
    private static void Check(SlotReport slot, Frame scratch, FrameReader reader)
    {
        try
        {
            scratch.Reset(reader.Frame.Field, reader.Frame.PacketBytes);
            scratch.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads);
        }
        catch (InvalidSlotException error)
        {
            throw reader.Refuse(error.Reason);
        }
    }

    private static void Summarise(LayerEstimator estimator, Terminal terminal)
    {
        void Warn(IEnumerable<object> sizes, Func<string, string> message)
        {
            if (sizes.Take(MostListed + 1).ToArray() is [_, ..] listed)
                terminal.Notice(message(string.Join(", ", listed.Take(MostListed)) + (listed.Length > MostListed ? ", …" : "")));
        }

        var sizes = estimator.Sizes.ToArray();
        int widest = sizes[^1].Users, matrices = sizes.Sum(size => size.Matrices);
        terminal.Say($"Counted {matrices:N0} different {(matrices == 1 ? "matrix" : "matrices")} in "
            + $"{Wording.Count(sizes.Sum(size => size.Slots), "slot")} of up to {Wording.Count(widest, "user")}. "
            + "In this layer, wider slots yield nothing.");
        Warn(
            Enumerable.Range(1, widest).Except(sizes.Select(size => size.Users)).Cast<object>(),
            list => $"These slot sizes were never seen, so in this layer they yield nothing: {list}. Record at other loads too.");
        Warn(
            sizes.Where(size => size.Slots < EnoughSlots).Select(size => $"{size.Users} ({Wording.Count(size.Slots, "slot")})"),
            list => $"These slot sizes were seen too rarely to trust: {list}. Record {EnoughSlots} of each size that matters.");
        Warn(
            sizes.Where(size => size.Slots >= EnoughSlots && size.SeenOnce > MostUnseen * size.Slots)
                .Select(size => $"{size.Users}"),
            list => $"At these slot sizes many matrices were seen only once, so the file lists a sample of them: {list}.");
    }
}
