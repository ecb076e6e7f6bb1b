using EegSearch.Shared.Datasets;

namespace EegSearch.Eeg;

/// <summary>An event of a wanted class that gave no segment.</summary>
/// <param name="File">Its recording, as a path from the search file's folder.</param>
/// <param name="Onset">Seconds into the recording. Null in a file that is already cut, or where nothing was
/// being recorded.</param>
/// <param name="Number">Its place among the file's events of the wanted classes, from 1.</param>
/// <param name="Subject">Whose it is.</param>
/// <param name="Class">Its class's name.</param>
/// <param name="Reason">Why, as a phrase such as "flagged as an artefact".</param>
public sealed record DroppedSegment(
    string File,
    double? Onset,
    int Number,
    string Subject,
    string Class,
    string Reason
);

/// <summary>A dataset on disk, and what its owner should know about how it came to be.</summary>
public sealed record PreparedDataset(
    DatasetFile File,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<DroppedSegment> Dropped
)
{
    /// <summary>How many files were read.</summary>
    public int Recordings { get; init; }

    /// <summary>The time of each segment's first sample, in seconds from its event.</summary>
    public double Start { get; init; }

    /// <summary>The files gave no sampling rate, so the table's is a stand-in.</summary>
    public bool RateIsAssumed { get; init; }

    public IReadOnlyList<KeyValuePair<string, int>> DroppedByReason =>
        [.. Dropped.CountBy(segment => segment.Reason)];
}
