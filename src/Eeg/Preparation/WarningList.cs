namespace EegSearch.Eeg.Preparation;

/// <summary>Gathers warnings. A warning that several files share is listed once.</summary>
internal sealed class WarningList
{
    private const int MaxWarningsShown = 50;
    private const int MaxFilesNamed = 3;

    private readonly OrderedDictionary<string, List<string>> _files = [];

    public void Add(string message) => _files.TryAdd(message, []);

    public void Add(string file, string message)
    {
        Add(message);
        _files[message].Add(file);
    }

    public IReadOnlyList<string> ToList()
    {
        var lines = _files
            .Take(MaxWarningsShown)
            .Select(entry =>
                entry.Value switch
                {
                    [] => entry.Key,
                    { Count: <= MaxFilesNamed } files => $"{string.Join(", ", files)}: {entry.Key}",
                    var files =>
                        $"{string.Join(", ", files.Take(MaxFilesNamed))} and {files.Count - MaxFilesNamed:N0} more: {entry.Key}",
                }
            );
        return _files.Count > MaxWarningsShown
            ? [.. lines, $"There are {_files.Count - MaxWarningsShown:N0} more warnings."]
            : [.. lines];
    }
}
