namespace EegSearch.Eeg.Downloads;

/// <summary>A file of a public data set.</summary>
/// <param name="Name">Its path below the set's address, and below the folder that it is fetched to.</param>
/// <param name="Subjects">Whose recordings it holds. It is empty for a file that all subjects need.</param>
/// <param name="Run">Its run, in a set whose runs are numbered.</param>
internal sealed record PublicFile(string Name, int[] Subjects, int? Run = null)
{
    /// <summary>For a ZIP archive, how the name of each subject's MATLAB file in it starts.</summary>
    public string[] Members { get; init; } = [];
}

/// <summary>A data set that can be fetched by name.</summary>
internal sealed record PublicDataset
{
    public required string Name { get; init; }

    public required string Summary { get; init; }

    public required string Address { get; init; }

    public required string Licence { get; init; }

    public required string Citation { get; init; }

    public required IReadOnlyList<PublicFile> Files { get; init; }

    /// <summary>The keys of its dataset in a search file, a line each, given the runs that were fetched.</summary>
    public required Func<IReadOnlyList<int>, string> Keys { get; init; }

    public string Folder
    {
        get => field ?? Name;
        init;
    }

    /// <summary>Whether <c>SHA256SUMS.txt</c> lies beside the files.</summary>
    public bool HasChecksums { get; init; }

    /// <summary>A search file that runs from the folder of the download.</summary>
    public string SearchFile(IReadOnlyList<int> runs) =>
        $"""
            # {Summary}.
            # Licence: {Licence}. Cite {Citation}.
            name: {Name}
            datasets:
              {Name}:
                {Keys(runs).ReplaceLineEndings("\n    ")}
            space: auto

            """;
}
