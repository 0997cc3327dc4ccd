using System.Runtime.InteropServices;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Native;

internal static unsafe class DecoderExports
{
    private const string Kind = "ncsa_decoder";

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
            NativeDecoderOptions given = options is null ? default : Arguments.ReadOptions(options);
            *decoder = Handles.Add(new NativeDecoder(new DecoderOptions
            {
                Kind = (DecoderKind)given.Kind,
                Verify = given.Verify != 0,
                MaxIterations = given.MaxIterations == 0 ? null : int.CreateSaturating(given.MaxIterations),
                Threads = Math.Max(Arguments.Count(given.Threads, "threads", Limits.MaxThreads), 1),
                MaxInactivated = Arguments.Cap(given.MaxInactivated, DecoderOptions.DefaultMaxInactivated),
                MaxDenseBytes = Arguments.Cap(given.MaxDenseBytes, DecoderOptions.DefaultMaxDenseBytes),
                Kernel = Arguments.NamedKernel(given.Kernel),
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

    [UnmanagedCallersOnly(EntryPoint = "ncsa_decode")]
    public static Status Decode(nuint decoder, nuint frame, NativeResult* result) => Decode(decoder, frame, null, result);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_decode_into")]
    public static Status DecodeInto(nuint decoder, nuint frame, byte* packets, nuint bytes, NativeResult* result) =>
        Decode(decoder, frame, ((nint)packets, bytes), result);

    private static Status Decode(nuint decoder, nuint frame, (nint Start, nuint Bytes)? buffer, NativeResult* result)
    {
        try
        {
            Arguments.ClearResult(result);
            Handles.Get<NativeDecoder>(decoder, Kind).Decode(FrameExports.Get(frame), buffer, result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }
}
