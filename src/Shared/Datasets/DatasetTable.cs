using System.Text.Json.Serialization;

namespace EegSearch.Shared.Datasets;

/// <summary>What a model sees of one example, and how many classes it tells apart.</summary>
public readonly record struct SignalShape(int Channels, int Samples, int Classes, double Rate);

/// <summary>One labelled stretch of EEG.</summary>
/// <param name="Label">Its position in the dataset's classes.</param>
/// <param name="Subject">Whose it is, as given by <see cref="GroupNames.Normalize"/>; "1" where the data do not say.</param>
/// <param name="Session">Likewise.</param>
/// <param name="Run">Likewise.</param>
/// <param name="Digest">A hash of its signals. Trial keys are made from these, so they outlast changes to other segments.</param>
public sealed record Segment(int Label, string Subject, string Session, string Run, string Digest)
{
    internal Domain Domain => new(Subject, Session);
}

/// <summary>One person's session. Alignment gives each domain a reference of its own.</summary>
internal readonly record struct Domain(string Subject, string Session);

/// <summary>Everything about a dataset but its signals.</summary>
public sealed record DatasetTable(
    double Rate,
    int Samples,
    IReadOnlyList<string> Channels,
    IReadOnlyList<string> Classes,
    IReadOnlyList<Segment> Segments
)
{
    private const double MinImbalance = 1.8;

    /// <summary>
    /// Seconds from the event to a segment's first sample. Release 0.1.0 did not store it, and ignores it.
    /// </summary>
    [JsonInclude]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    internal double Start { get; init; }

    /// <summary>Release 0.1.0 did not store it, and ignores it.</summary>
    [JsonInclude]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal Provenance? Provenance
    {
        // A copy of a table with other segments has no provenance.
        get => field?.Sources.Count == Segments.Count ? field : null;
        init;
    }

    /// <summary>The versions that follow each segment's own signals in the container.</summary>
    [JsonInclude]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal IReadOnlyList<StoredVersion>? Versions { get; init; }

    /// <summary>
    /// Under cross-dataset, how many of the first segments come from the datasets that are trained on.
    /// </summary>
    [JsonInclude]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    internal int TrainingSegments { get; init; }

    /// <summary>How many times the container holds each segment.</summary>
    internal int Copies => 1 + (Versions?.Count ?? 0);

    internal bool HasOneLabelInEachDomain =>
        Segments
            .GroupBy(segment => segment.Domain)
            .All(own => own.DistinctBy(segment => segment.Label).Count() == 1);

    /// <summary>
    /// The share of the commonest class, if it is so much larger than the rarest that accuracy misleads.
    /// </summary>
    internal (int Label, double Share)? Majority =>
        Segments.CountBy(segment => segment.Label).OrderByDescending(count => count.Value).ToList()
            is [var most, .., var least]
        && most.Value >= MinImbalance * least.Value
            ? (most.Key, (double)most.Value / Segments.Count)
            : null;

    [JsonIgnore]
    public SignalShape Shape => new(Channels.Count, Samples, Classes.Count, Rate);

    /// <summary>Each subject once, numbers in numeric order.</summary>
    public IReadOnlyList<string> Subjects() =>
        [.. Segments.Select(segment => segment.Subject).Distinct().Order(GroupNames.Order)];
}
