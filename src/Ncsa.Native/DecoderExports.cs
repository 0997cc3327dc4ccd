using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Native;

internal static unsafe class DecoderExports
{
    public const string Kind = "ncsa_decoder";

    private static readonly nint BestKernelName = Marshal.StringToCoTaskMemUTF8(Kernel.Best.Name);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_best_kernel")]
    public static nint BestKernel()
    {
        try
        {
            return BestKernelName;
        }
        catch (Exception error)
        {
            Errors.Report(error);
            return 0;
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_decoder_create")]
    public static Status Create(NativeDecoderOptions* options, nuint* decoder)
    {
        try
        {
            Arguments.ClearHandle(decoder);
            NativeDecoderOptions given = options is null ? default : Arguments.Read(options, "options");
            *decoder = Handles.Add(new NativeDecoder(new DecoderOptions
            {
                Kind = (DecoderKind)given.Kind,
                Verify = given.Verify != 0,
                MaxIterations = given.MaxIterations == 0 ? null : int.CreateSaturating(given.MaxIterations),
                Threads = Math.Max(Arguments.Count(given.Threads, "threads", Limits.MaxThreads), 1),
                MaxInactivated = Arguments.Cap(given.MaxInactivated, Arguments.Defaults.MaxInactivated),
                MaxDenseBytes = Arguments.Cap(given.MaxDenseBytes, Arguments.Defaults.MaxDenseBytes),
                Kernel = Arguments.NamedKernel(given.Kernel),
                Repair = given.Repair != 0,
                PacketCheck = given.Check.ToDelegate(),
            }));
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_decoder_destroy")]
    public static Status Destroy(nuint decoder) => Handles.Destroy<NativeDecoder>(decoder, Kind);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_decoder_add_slots")]
    public static Status AddSlots(nuint decoder, nuint frame, NativeBatch* batch)
    {
        try
        {
            Frame target = FrameExports.Get(frame);
            Handles.Get<NativeDecoder>(decoder, Kind).AddSlots(target, NativeBatch.Read(batch, target.PacketBytes));
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_decode")]
    public static Status Decode(nuint decoder, nuint frame, NativeResult* result)
    {
        try
        {
            Begin(decoder, result).Decode(FrameExports.Get(frame), result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_decode_into")]
    public static Status DecodeInto(nuint decoder, nuint frame, byte* packets, nuint bytes, NativeResult* result)
    {
        try
        {
            Begin(decoder, result).Decode(FrameExports.Get(frame), packets, int.CreateSaturating(bytes), result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_decode_arrays")]
    public static Status DecodeArrays(nuint decoder, nuint frame, NativeArrays* arrays, NativeResult* result)
    {
        try
        {
            Begin(decoder, result).Decode(FrameExports.Get(frame), Arguments.Read(arrays, "arrays"), result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_decode_matrix")]
    public static Status DecodeMatrix(nuint decoder, NativeMatrix* matrix, NativeArrays* arrays, NativeResult* result)
    {
        try
        {
            Begin(decoder, result).Decode(Arguments.Read(matrix, "matrix"), Arguments.Read(arrays, "arrays"), result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_decode_matrices")]
    public static Status DecodeMatrices(
        nuint decoder, NativeMatrix* matrices, NativeArrays* arrays, NativeResult* results, nuint count, nuint* done)
    {
        try
        {
            Arguments.Clear(done, "done");
            NativeDecoder target = Handles.Get<NativeDecoder>(decoder, Kind);
            bool hasFindings = false;
            for (int i = 0; i < Arguments.Count(count, "count") && !hasFindings; *done = (nuint)(++i))
            {
                NativeResult* result = Arguments.Item(results, i, "results");
                Arguments.ClearResult(result);
                hasFindings = target.Decode(
                    Arguments.Read(Arguments.Item(matrices, i, "matrices"), "matrix"),
                    Arguments.Read(Arguments.Item(arrays, i, "arrays"), "arrays"),
                    result);
            }

            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_decoder_events")]
    public static Status Events(nuint decoder, NativeEvents** events)
    {
        try
        {
            Arguments.Clear((nint*)events, "events");
            *events = Handles.Get<NativeDecoder>(decoder, Kind).Events();
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "ncsa_copy_packets")]
    public static Status CopyPackets(NativePacket* packets, nuint count, nuint packetBytes, byte* rows)
    {
        try
        {
            ReadOnlySpan<NativePacket> list = Arguments.Array(packets, Arguments.Count(count, "count"), "packets");
            Span2D<byte> target = Arguments.Rows(rows, list.Length, Arguments.PacketBytes(packetBytes), stride: 0, "rows");
            for (int i = 0; i < target.Height; i++)
                new ReadOnlySpan<byte>(list[i].Data, target.Width).CopyTo(target.GetRowSpan(i));
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    private static NativeDecoder Begin(nuint decoder, NativeResult* result)
    {
        Arguments.ClearResult(result);
        return Handles.Get<NativeDecoder>(decoder, Kind);
    }
}
