using EegSearch.Shared.Datasets;

namespace EegSearch.Eeg;

/// <summary>A dataset on disk, with the warnings and the dropped segments from its preparation.</summary>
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

    /// <summary>The files gave no sampling rate, so the table's rate is an assumed default.</summary>
    public bool RateIsAssumed { get; init; }

    /// <summary>The first recording's channels that were not taken, each with the reason.</summary>
    internal IReadOnlyDictionary<string, string> LeftOut { get; init; } = new Dictionary<string, string>();

    /// <summary>Where the labels came from, in words.</summary>
    internal IReadOnlyList<string> LabelSources { get; init; } = [];

    public IReadOnlyList<KeyValuePair<string, int>> DroppedByReason =>
        [.. Dropped.CountBy(segment => segment.Reason)];
}
