using Ncsa.Decode;

namespace Ncsa.Native.Receivers;

/// <summary>The result struct of one kind of receiver.</summary>
internal interface IReceiverResult
{
    /// <summary>What C calls the receiver's handle.</summary>
    static abstract string Kind { get; }
}

/// <summary>A decoder that takes slots as they come, and the arrays that its results point to.</summary>
/// <remarks>The static methods are the C functions that all kinds have. None throws.</remarks>
internal abstract unsafe class Receiver<TResult>(IDisposable decoder, int packetBytes) : IDisposable
    where TResult : unmanaged, IReceiverResult
{
    private readonly EventArrays _arrays = new();
    private readonly Occupancy _occupancy = new(TResult.Kind);

    protected int PacketBytes { get; } = packetBytes;

    /// <summary>Those of the last call that had a result.</summary>
    protected PacketList Recovered { get; private set; }

    protected abstract long NextSlot { get; }

    public static Status Destroy(nuint handle) => Handles.Destroy<Receiver<TResult>>(handle, TResult.Kind);

    public static Status AddSlot(
        nuint handle, ulong* users, nuint userCount, uint* coefficients, byte* payloads, nuint equations, TResult* result)
    {
        try
        {
            Receiver<TResult> target = Begin(handle, result);
            var slot = new SlotArguments(target.NextSlot, userCount, coefficients, equations);
            ReadOnlySpan<byte> bytes = slot.Payloads(payloads, target.PacketBytes);
            return target.Report(target.AddSlot(slot.Users(users), slot.Coefficients, bytes), result);
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    public static Status AddEquations(
        nuint handle, long slot, nuint userCount, uint* coefficients, byte* payloads, nuint equations, TResult* result)
    {
        try
        {
            Receiver<TResult> target = Begin(handle, result);
            var retry = new SlotArguments(slot, userCount, coefficients, equations);

            // Without payloads, equations of the wrong length could pass for another number of equations.
            int degree = target.PacketBytes == 0 && equations > 0 ? target.GetDegree(slot) : -1;
            if (degree >= 0 && degree != (int)userCount)
                throw new RefusalException(Status.Slot, $"Slot {slot}: it has {degree} users, and its retry has {userCount}.");
            ReadOnlySpan<byte> bytes = retry.Payloads(payloads, target.PacketBytes);
            return target.Report(target.AddEquations(slot, retry.Coefficients, bytes), result);
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    public static Status AddSlots(nuint handle, NativeBatch* batch, TResult* result) =>
        Run(handle, (nint)batch, static (target, batch) => target.AddSlots((NativeBatch*)batch), result);

    public static Status SkipSlots(nuint handle, long count, TResult* result) =>
        Run(handle, count, static (target, count) => target.SkipSlots(count), result);

    public static Status Finish(nuint handle, TResult* result) => Run(handle, 0, static (target, _) => target.Finish(), result);

    public static Status Known(nuint handle, long slot, NativePacket** packets, nuint* count)
    {
        try
        {
            Arguments.Clear(count, "count");
            Arguments.Clear((nint*)packets, "packets");
            Receiver<TResult> target = Get(handle);
            using Occupancy.Visit visit = target._occupancy.Enter();
            PacketList known = target.Known(slot);
            *packets = target._arrays.WriteKnown(known);
            *count = (nuint)known.Count;
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    public static Status Reset(nuint handle)
    {
        try
        {
            Get(handle).Reset();
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    // The decoder goes first: it refuses while its packet check is running, and then nothing has changed.
    public void Dispose()
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        decoder.Dispose();
        _arrays.Dispose();
        _occupancy.Close();
    }

    protected static Receiver<TResult> Get(nuint handle) => Handles.Get<Receiver<TResult>>(handle, TResult.Kind);

    /// <summary>Any call that gives events.</summary>
    protected static Status Run(nuint handle, long argument, Func<Receiver<TResult>, long, DecodeEvents> call, TResult* result)
    {
        try
        {
            Receiver<TResult> target = Begin(handle, result);
            return target.Report(call(target, argument), result);
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    protected abstract DecodeEvents AddSlot(
        ReadOnlySpan<ulong> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads);

    protected abstract DecodeEvents AddSlots(NativeBatch* batch);

    protected abstract DecodeEvents AddEquations(long slot, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads);

    protected abstract DecodeEvents SkipSlots(long count);

    protected abstract DecodeEvents Finish();

    protected abstract PacketList Known(long slot);

    /// <summary>A slot's number of users, or −1 if that is not known.</summary>
    protected virtual int GetDegree(long slot) => -1;

    protected abstract void Reset();

    /// <summary>The decoder's counts, around a call's events.</summary>
    protected abstract TResult Describe(NativeEvents* events);

    private static Receiver<TResult> Begin(nuint handle, TResult* result)
    {
        Arguments.ClearResult(result);
        return Get(handle);
    }

    private Status Report(in DecodeEvents events, TResult* result)
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        Recovered = events.Recovered;
        Arguments.WriteResult(result, Describe(_arrays.Write(events)));
        return Status.Ok;
    }
}
