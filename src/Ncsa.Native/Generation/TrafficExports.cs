using System.Runtime.InteropServices;

namespace Ncsa.Native.Generation;

internal static unsafe class TrafficExports
{
    public const string Kind = "ncsa_traffic";

    [UnmanagedCallersOnly(EntryPoint = "ncsa_traffic_create")]
    public static Status Create(NativeTrafficOptions* options, nuint* traffic) =>
        Handles.Create(options, traffic, &NativeTraffic.Create);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_traffic_destroy")]
    public static Status Destroy(nuint traffic) => Handles.Destroy<NativeTraffic>(traffic, Kind);

    [UnmanagedCallersOnly(EntryPoint = "ncsa_traffic_generate")]
    public static Status Generate(nuint traffic, long index, NativeTrafficResult* result)
    {
        try
        {
            Arguments.ClearResult(result);
            Handles.Get<NativeTraffic>(traffic, Kind).Generate(index, result);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }
}
