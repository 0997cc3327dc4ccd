namespace Ncsa.Cli.Tests;

/// <summary>A temporary directory for one test.</summary>
internal sealed class Scratch : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("ncsa-test-").FullName;

    /// <summary>The names of everything in the directory, hidden files included, in order.</summary>
    public string[] Names =>
        [.. new DirectoryInfo(Root).GetFileSystemInfos().Select(each => each.Name).Order(StringComparer.Ordinal)];

    /// <summary>The full path of a file in the directory.</summary>
    public string this[string name] => Path.Join(Root, name);

    /// <summary>Writes a file and returns its full path.</summary>
    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public string Read(string name) => File.ReadAllText(this[name]);

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
