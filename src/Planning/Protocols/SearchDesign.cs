using System.Text.Json.Serialization;

namespace EegSearch.Coordinator.Protocols;

/// <summary>A way in which test data reach a model or a selection.</summary>
/// <param name="Kind">A short name for programs, such as <c>overlap</c>.</param>
/// <param name="Message">The cause and the remedy.</param>
/// <param name="Dataset">The dataset whose scores it inflates, or null for all of them.</param>
public sealed record Leak(string Kind, string Message, string? Dataset);

/// <summary>
/// How a search's folds were really made, and what leaks through them. It is stored with the search as JSON, so that
/// results describe the folds that were used whichever release reads them.
/// </summary>
/// <param name="Leaks">None for a sound search.</param>
/// <param name="Datasets">One entry for each dataset that the search uses.</param>
/// <param name="IsFromFirstRelease">Whether release 0.1.0 made the folds, without an audit.</param>
internal sealed record SearchDesign(
    IReadOnlyList<Leak> Leaks,
    IReadOnlyList<DatasetDesign> Datasets,
    bool IsFromFirstRelease
)
{
    [JsonIgnore]
    public bool IsLeaky => Leaks.Count > 0;

    public DatasetDesign this[string dataset] => Datasets.First(design => design.Name == dataset);

    public bool Inflates(string dataset) =>
        Leaks.Any(leak => leak.Dataset is null || leak.Dataset == dataset);
}

/// <summary>One dataset's folds. A list has several entries where subjects or outer folds were treated differently.</summary>
internal sealed record DatasetDesign
{
    public required string Name { get; init; }

    /// <summary>What the test parts kept whole: subject, session, run, block, segment or window.</summary>
    public required IReadOnlyList<string> TestGroupings { get; init; }

    public required IReadOnlyList<string> ValidationGroupings { get; init; }

    /// <summary>How the dataset was split. One that only selects has no test part, and is known by its validation part.</summary>
    [JsonIgnore]
    public IReadOnlyList<string> Groupings => TestGroupings.Count > 0 ? TestGroupings : ValidationGroupings;

    public required IReadOnlyList<int> OuterFolds { get; init; }

    public required IReadOnlyList<int> InnerFolds { get; init; }

    /// <summary>What the audit found, as clauses.</summary>
    public required IReadOnlyList<string> Findings { get; init; }

    /// <summary>Whether the audit chose a grouping other than the usual one.</summary>
    public required bool IsRegrouped { get; init; }

    /// <summary>Whether training segments were left out for sharing samples with held-out segments.</summary>
    public required bool IsPurged { get; init; }

    /// <summary>Whether some subject has segments in both the training and the test part of a fold.</summary>
    public required bool SharesSubjects { get; init; }
}
