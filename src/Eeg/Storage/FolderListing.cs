namespace EegSearch.Eeg.Storage;

/// <summary>Finds the files beside a recording in any letter case. Each folder is listed once, however many recordings it holds.</summary>
internal sealed class FolderListing
{
    private readonly Dictionary<string, string[]> _folders = [];

    /// <summary>The files in a file's folder whose names start as given, each with the rest of its name in lower case.</summary>
    public IEnumerable<(string Path, string Ending)> StartingWith(string besides, string start)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(besides))!;
        if (!_folders.TryGetValue(folder, out var names))
        {
            var all = Directory
                .EnumerateFiles(folder, "*", new EnumerationOptions())
                .Select(path => Path.GetFileName(path));
            _folders[folder] = names = [
                .. all.Order(StringComparer.OrdinalIgnoreCase).ThenBy(name => name, StringComparer.Ordinal),
            ];
        }

        var found = Array.BinarySearch(names, start, StringComparer.OrdinalIgnoreCase);
        return names
            .Skip(found < 0 ? ~found : found)
            .TakeWhile(name => name.StartsWith(start, StringComparison.OrdinalIgnoreCase))
            .Select(name => (Path.Combine(folder, name), name[start.Length..].ToLowerInvariant()));
    }
}
