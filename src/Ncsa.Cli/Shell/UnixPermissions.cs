using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Microsoft.Win32.SafeHandles;

namespace Ncsa.Cli;

/// <summary>Lets a new file be used by those who could use the file that it replaces.</summary>
[UnsupportedOSPlatform("windows")]
internal static partial class UnixPermissions
{
    private const int CurrentDirectory = -100;
    private const uint WantOwner = 0x8, WantGroup = 0x10, Unchanged = uint.MaxValue;

    /// <summary>Takes over the mode, and on Linux the group and the owner, as far as the user and the file system may.</summary>
    public static void Inherit(SafeFileHandle file, string replaced, UnixFileMode mode)
    {
        try
        {
            // A file is created without the bits of the umask.
            File.SetUnixFileMode(file, mode);
            if (OperatingSystem.IsLinux() && GetStatus(CurrentDirectory, replaced, 0, WantOwner | WantGroup, out Status old) == 0
                && ChangeOwner(file, old.Owner, old.Group) != 0)
            {
                _ = ChangeOwner(file, Unchanged, old.Group);
            }
        }
        catch (Exception exception) when (FileError.Is(exception) || exception is EntryPointNotFoundException)
        {
            // A file system without modes, or a C library without statx, is no reason to withhold the results.
        }
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int GetStatus(int directory, string path, int flags, uint wanted, out Status status);

    [LibraryImport("libc", EntryPoint = "fchown")]
    private static partial int ChangeOwner(SafeFileHandle file, uint owner, uint group);

    /// <summary>Linux's <c>struct statx</c>, which is laid out alike on every processor.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct Status
    {
        [FieldOffset(20)]
        public uint Owner;

        [FieldOffset(24)]
        public uint Group;
    }
}
