namespace EegSearch.Eeg.Formats.Tables;

/// <summary>Finds the tables that go with a recording.</summary>
internal static class Sidecars
{
    private static readonly string[] _extensions = [".tsv", ".csv"];
    private static readonly string[] _separators = ["_", ".", "-"];

    public static bool IsSidecar(string path) =>
        _extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase)
        && Path.GetFileNameWithoutExtension(path).ToLowerInvariant().Split('_', '.', '-')[^1]
            is "events"
                or "channels"
                or "electrodes"
                or "participants"
                or "scans"
                or "sessions";

    /// <summary>
    /// For rec.edf: rec_events.tsv, rec.events.tsv or the like, BIDS's table, or a rec.tsv that has an onset
    /// column.
    /// </summary>
    public static EventsTable? Events(string recording)
    {
        if (IsSidecar(recording))
        {
            return null;
        }

        return Find(recording, "events") is { } path
            ? EventsTable.Open(path)
            : _extensions
                .Select(extension => Path.ChangeExtension(recording, extension))
                .Where(candidate =>
                    File.Exists(candidate) && !candidate.Equals(recording, StringComparison.OrdinalIgnoreCase)
                )
                .Select(EventsTable.Recognize)
                .FirstOrDefault(table => table is not null);
    }

    public static string? Channels(string recording) =>
        IsSidecar(recording) ? null : Find(recording, "channels");

    private static string? Find(string recording, string kind)
    {
        var path = Path.GetFullPath(recording);
        var stem = Path.ChangeExtension(
            path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path,
            null
        );
        string[] stems = stem.EndsWith("_eeg", StringComparison.Ordinal)
            ? [stem, path, stem[..^4]]
            : [stem, path];
        return stems
            .SelectMany(start =>
                _separators.SelectMany(joint =>
                    _extensions.Select(extension => start + joint + kind + extension)
                )
            )
            .FirstOrDefault(File.Exists)
            ?? Inherited(path, kind);
    }

    // BIDS's inheritance principle: a table applies to every recording below it whose name has all of the
    // table's entities. The nearest table wins.
    private static string? Inherited(string recording, string kind)
    {
        var entities = Path.GetFileName(recording).Split('_')[..^1];
        if (entities is not [['s', 'u', 'b', '-', ..] subject, ..])
        {
            return null;
        }

        var folders = new List<DirectoryInfo>();
        for (
            var folder = new FileInfo(recording).Directory;
            folder is not null && folders.Count < 4;
            folder = folder.Parent
        )
        {
            folders.Add(folder);
        }

        // The search ends at the data set's root, which is the folder above the subject's.
        var subjectLevel = folders.FindIndex(folder => folder.Name == subject);
        var levels = subjectLevel >= 0 ? subjectLevel + 2 : 1;
        return folders
            .Take(levels)
            .SelectMany(folder =>
                folder
                    .EnumerateFiles($"*{kind}.tsv")
                    .OrderByDescending(file => file.Name.Length)
                    .ThenBy(file => file.Name, StringComparer.Ordinal)
            )
            .FirstOrDefault(file =>
                file.Name.Split('_') is [.. var needed, var last]
                && last == $"{kind}.tsv"
                && needed.All(entities.Contains)
            )
            ?.FullName;
    }
}
