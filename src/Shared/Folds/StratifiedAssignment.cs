using EegSearch.Shared.Datasets;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;

namespace EegSearch.Shared.Folds;

/// <summary>
/// The groups of some segments (subjects, sessions, runs or single segments) in a seeded order in which similar groups are neighbours, so
/// that taking every k-th gives each fold its share of every class and subject. The order never depends on signals.
/// </summary>
public sealed class StratifiedAssignment
{
    private readonly SegmentSet _segments;
    private readonly int[] _groupOfItem;

    public StratifiedAssignment(SegmentSet segments, SplitBy by, ulong seed)
        : this(
            segments,
            by is SplitBy.Segment or SplitBy.Window
                ? Singles(segments, seed)
                : Groups(segments, by, index => KeyOf(segments.SegmentAt(index), by), seed)
        ) { }

    /// <summary>Keeps any groups whole, such as blocks of time. Groups that are runs are ordered as <c>split_by: run</c> orders them.</summary>
    internal StratifiedAssignment(SegmentSet segments, Partition groups, ulong seed)
        : this(segments, Groups(segments, SplitBy.Run, index => groups[segments.PositionAt(index)], seed)) { }

    private StratifiedAssignment(SegmentSet segments, IEnumerable<int[]> groups)
    {
        _segments = segments;
        _groupOfItem = new int[segments.Count];
        foreach (var group in groups)
        {
            foreach (var index in group)
            {
                _groupOfItem[index] = Count;
            }

            Count++;
        }
    }

    public int Count { get; }

    /// <summary>One of <paramref name="folds"/> equal shares, and the others.</summary>
    public (SegmentSet Taken, SegmentSet Others) Fold(int fold, int folds) =>
        _segments.Divide(index => _groupOfItem[index] % folds == fold);

    /// <summary>Splits off an evenly spaced fraction of the groups. Both parts get at least one group.</summary>
    public (SegmentSet Taken, SegmentSet Others) Share(double fraction)
    {
        var wanted = Math.Clamp(
            (long)Math.Round(fraction * Count, MidpointRounding.AwayFromZero),
            1,
            Count - 1
        );
        return _segments.Divide(index =>
            TakenBefore(_groupOfItem[index] + 1) > TakenBefore(_groupOfItem[index])
        );

        long TakenBefore(int group) => ((group * wanted) + (Count / 2)) / Count;
    }

    private static IEnumerable<int[]> Singles(SegmentSet segments, ulong seed)
    {
        var cells = Enumerable
            .Range(0, segments.Count)
            .GroupBy(index => (Label: segments.LabelAt(index), segments.SegmentAt(index).Subject))
            .OrderBy(cell => cell.Key.Label)
            .ThenBy(cell => cell.Key.Subject, GroupNames.Order);
        foreach (var cell in cells)
        {
            var indices = cell.ToArray();
            SeededRandom.For(seed, $"{cell.Key.Label}/{cell.Key.Subject}").Shuffle<int>(indices);
            foreach (var index in indices)
            {
                yield return [index];
            }
        }
    }

    private static IEnumerable<int[]> Groups<TKey>(
        SegmentSet segments,
        SplitBy by,
        Func<int, TKey> keyOf,
        ulong seed
    )
    {
        // Sessions and runs are in the same order for every subject, so k folds of k sessions each hold one session of everyone.
        var groups = Enumerable
            .Range(0, segments.Count)
            .GroupBy(keyOf)
            .Select(
                (group, number) =>
                    (
                        Items: group.ToArray(),
                        Key: KeyOf(segments.SegmentAt(group.First()), by),
                        Number: number
                    )
            )
            .OrderBy(group => SeededRandom.Derive(seed, $"subject/{group.Key.Subject}"))
            .ThenBy(group => SeededRandom.Derive(seed, $"within/{group.Key.Session}/{group.Key.Run}"))
            .ThenBy(group => SeededRandom.Derive(seed, $"part/{group.Number}"))
            .Select(group => group.Items)
            .ToList();

        // Groups that hold every class need no stratifying. Their labels, which include test labels, are then not read.
        var classes = segments.Classes;
        var partial = groups.Count(group => group.Select(segments.LabelAt).Distinct().Count() < classes);
        return 2 * partial > groups.Count
            ? groups.OrderBy(group =>
                group.CountBy(segments.LabelAt).MaxBy(label => (label.Value, label.Key)).Key
            )
            : groups;
    }

    internal static (string Subject, string? Session, string? Run) KeyOf(Segment segment, SplitBy by) =>
        (
            segment.Subject,
            by == SplitBy.Subject ? null : segment.Session,
            by == SplitBy.Run ? segment.Run : null
        );
}
