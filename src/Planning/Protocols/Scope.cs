using EegSearch.Shared.Folds;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// The segments that one model is trained and tested on: a whole dataset, or one subject's segments.
/// </summary>
internal sealed record Scope(
    SearchDataset Dataset,
    int Permutation,
    SegmentSet Segments,
    string? Subject = null
)
{
    public IEnumerable<Scope> ByTrainMode(TrainMode train) =>
        train == TrainMode.Pooled
            ? [this]
            : Segments
                .BySubject()
                .Select(own => this with { Segments = own.Segments, Subject = own.Subject });

    /// <summary>
    /// The groups that a split of this scope keeps together. A single subject cannot be split by subject, and
    /// is split by segment instead. This happens under two-stage, whose one <c>split_by</c> applies both to
    /// pooled subjects and to single subjects.
    /// </summary>
    public SplitBy Grouping(SplitBy? asked) =>
        asked switch
        {
            null or SplitBy.Subject when Subject is not null => SplitBy.Segment,
            null => Dataset.Table.Subjects().Count > 1 ? SplitBy.Subject : SplitBy.Segment,
            _ => asked.Value,
        };

    public override string ToString() =>
        Subject is null ? Dataset.Name : $"{Dataset.Name}, subject {Subject}";
}
