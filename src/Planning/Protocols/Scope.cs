using EegSearch.Shared.Folds;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>The segments that one model is about: a whole dataset, or one subject's part of it.</summary>
internal sealed record Scope(
    SearchDataset Dataset,
    int Permutation,
    SegmentSet Segments,
    string? Subject = null
)
{
    public IEnumerable<Scope> Under(TrainMode train) =>
        train == TrainMode.Pooled
            ? [this]
            : Segments
                .BySubject()
                .Select(own => this with { Segments = own.Segments, Subject = own.Subject });

    /// <summary>
    /// What is kept whole in this scope. Two-stage has one <c>split_by</c> for subjects pooled and for each alone.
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
