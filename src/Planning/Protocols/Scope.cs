using EegSearch.Coordinator.Audit;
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

    /// <summary>
    /// The groups that keep related segments together, in place of the usual grouping. They are null if the search file
    /// chooses the grouping, if the audit found nothing, or if some class lies in a single group and so cannot be tested.
    /// </summary>
    public Partition? SoundGroups(SplitBy? asked)
    {
        var (audit, segments) = (DatasetAudit.Of(Dataset.Table), Dataset.Table.Segments);
        var usual = Grouping(asked);
        if (usual == asked || audit.Dependences.Count == 0)
        {
            return null;
        }

        var groups = usual == SplitBy.Subject ? audit.People : audit.Groups;
        var positions = Segments.Positions.ToList();
        var testable = positions
            .GroupBy(segment => segments[segment].Label, segment => groups[segment])
            .All(ofClass => ofClass.Distinct().Skip(1).Any());
        return testable ? groups : null;
    }

    public override string ToString() =>
        Subject is null ? Dataset.Name : $"{Dataset.Name}, subject {Subject}";
}
