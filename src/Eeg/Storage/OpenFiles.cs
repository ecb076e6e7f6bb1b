using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Storage;

/// <summary>
/// A recording's file, the files that go with it, and the place where compressed parts are unpacked.
/// </summary>
internal sealed class OpenFiles(ByteSource main) : IDisposable
{
    private readonly List<ByteSource> _others = [];

    public ByteSource Main => main;

    public ByteSource Scratch => field ??= NewScratch();

    public string Path => main.Path;

    /// <summary>
    /// The recording that <paramref name="read"/> returns owns the files. If reading fails, the files are
    /// closed here.
    /// </summary>
    public static T Use<T>(ByteSource file, Func<OpenFiles, T> read)
    {
        var files = new OpenFiles(file);
        try
        {
            return read(files);
        }
        catch
        {
            files.Dispose();
            throw;
        }
    }

    public ByteSource NewScratch() => Keep(ByteSource.Scratch(Path));

    /// <summary>
    /// The path of a file that the main file names, or null. Only the same folder is searched, in any letter
    /// case. People rename files without changing the name inside, so the main file's own name is also tried
    /// with each extension.
    /// </summary>
    public string? FindBeside(string stated, params string[] extensions)
    {
        var folder = System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!;
        var stem = System.IO.Path.GetFileNameWithoutExtension(Path);
        var name = stated.Replace("$b", stem, StringComparison.Ordinal).Split('/', '\\')[^1];
        var names = extensions
            .Select(extension => stem + extension)
            .Prepend(name)
            .Where(candidate => candidate.Length > 0)
            .ToList();
        return names
            .Select(candidate => System.IO.Path.Combine(folder, candidate))
            .FirstOrDefault(File.Exists)
            ?? Directory
                .EnumerateFiles(folder)
                .Where(path =>
                    names.Contains(System.IO.Path.GetFileName(path), StringComparer.OrdinalIgnoreCase)
                )
                .Order(StringComparer.Ordinal)
                .FirstOrDefault();
    }

    public ByteSource OpenBeside(string stated, params string[] extensions) =>
        Keep(
            ByteSource.Open(
                FindBeside(stated, extensions)
                    ?? throw new InputException(
                        Path,
                        $"Its signals are in {MessageText.Quote(stated)}, which is missing. Put that file in the same folder."
                    )
            )
        );

    public void Dispose()
    {
        main.Dispose();
        _others.ForEach(file => file.Dispose());
    }

    private ByteSource Keep(ByteSource file)
    {
        _others.Add(file);
        return file;
    }
}
