using EegSearch.Eeg.Storage;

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
    public static EventsTable? Events(string recording, FolderListing listing)
    {
        if (IsSidecar(recording))
        {
            return null;
        }

        return Find(recording, "events", listing) is { } path
            ? EventsTable.Open(path)
            : listing
                .StartingWith(recording, Path.GetFileNameWithoutExtension(recording))
                .Where(file =>
                    _extensions.Contains(file.Ending)
                    && !Path.GetExtension(recording).Equals(file.Ending, StringComparison.OrdinalIgnoreCase)
                )
                .Select(file => EventsTable.Recognize(file.Path))
                .FirstOrDefault(table => table is not null);
    }

    public static string? Channels(string recording, FolderListing listing) =>
        IsSidecar(recording) ? null : Find(recording, "channels", listing);

    /// <summary>What the names of a recording's other files may start with: rec_raw, rec_raw.fif and rec.</summary>
    public static IEnumerable<string> Stems(string recording)
    {
        var name = Path.GetFileName(recording);
        var stem = Path.GetFileNameWithoutExtension(
            name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name
        );
        return
            stem.ToLowerInvariant() is [_, .., '_' or '-', _, _, _] lower
            && lower[^3..] is "eeg" or "raw" or "psg"
            ? [stem, name, stem[..^4]]
            : [stem, name];
    }

    private static string? Find(string recording, string kind, FolderListing listing)
    {
        List<string> endings =
        [
            .. _separators.SelectMany(joint => _extensions.Select(extension => joint + kind + extension)),
        ];
        return Stems(recording)
            .SelectMany(stem =>
                listing
                    .StartingWith(recording, stem)
                    .Where(file => endings.Contains(file.Ending))
                    .OrderBy(file => endings.IndexOf(file.Ending))
            )
            .Select(file => file.Path)
            .FirstOrDefault()
            ?? Inherited(Path.GetFullPath(recording), kind);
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
