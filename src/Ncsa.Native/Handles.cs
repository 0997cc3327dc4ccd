namespace Ncsa.Native;

/// <summary>
/// The objects that C holds. A handle is a table index under a serial number, never an address, so a stale one is caught.
/// </summary>
internal static unsafe class Handles
{
    private const int IndexBits = 24;
    private const nuint IndexMask = (1 << IndexBits) - 1;

    private static readonly Lock Gate = new();
    private static readonly Stack<int> FreeIndexes = new();
    private static volatile Entry?[] s_entries = new Entry?[16];
    private static int s_usedIndexes;

    // A forked child runs a new copy of the library, whose handles must differ from those that it inherited.
    private static nuint s_serial = (nuint)Random.Shared.NextInt64(1L << (63 - IndexBits));

    public static Status Create<TOptions, T>(TOptions* options, nuint* handle, delegate*<TOptions, T> create)
        where TOptions : unmanaged
        where T : IDisposable
    {
        try
        {
            Arguments.ClearHandle(handle);
            *handle = Add(create(Arguments.Read(options, "options")));
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    public static nuint Add(IDisposable target)
    {
        lock (Gate)
        {
            if (!FreeIndexes.TryPop(out int index))
            {
                if (s_usedIndexes > (int)IndexMask)
                    throw new InsufficientMemoryException($"There are {s_usedIndexes} handles, which is the limit.");
                if (s_usedIndexes == s_entries.Length)
                    s_entries = [.. s_entries, .. new Entry?[s_usedIndexes]];
                index = s_usedIndexes++;
            }

            nuint handle = (++s_serial << IndexBits) | (nuint)index;
            Volatile.Write(ref s_entries[index], new Entry(handle, target));
            return handle;
        }
    }

    /// <summary>Takes no lock, so that threads with their own handles do not meet.</summary>
    public static T Get<T>(nuint handle, string kind)
        where T : class
    {
        Entry?[] entries = s_entries;
        nuint index = handle & IndexMask;
        Entry? entry = index < (nuint)entries.Length ? entries[index] : null;
        return entry?.Handle == handle && entry.Target is T target ? target : throw Refusal(handle, entry, kind);
    }

    public static Status Destroy<T>(nuint handle, string kind)
        where T : class, IDisposable
    {
        try
        {
            if (handle == 0)
                return Status.Ok;

            // Disposal comes first, because it refuses an object that is in use, and the handle must then stay valid.
            Get<T>(handle, kind).Dispose();
            Remove(handle);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Errors.Report(error);
        }
    }

    private static void Remove(nuint handle)
    {
        lock (Gate)
        {
            int index = (int)(handle & IndexMask);
            if (s_entries[index]?.Handle != handle)
                return;
            s_entries[index] = null;
            FreeIndexes.Push(index);
        }
    }

    private static RefusalException Refusal(nuint handle, Entry? entry, string kind) => new(
        Status.Handle,
        handle == 0 ? $"The {kind} is null."
        : entry?.Handle == handle ? $"The handle is not an {kind}."
        : $"The {kind} has been destroyed, or never existed in this process.");

    private sealed record Entry(nuint Handle, IDisposable Target);
}
