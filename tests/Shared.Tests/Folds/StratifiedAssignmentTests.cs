using CsCheck;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Folds;
using EegSearch.Shared.Searches;

namespace EegSearch.Shared.Tests.Folds;

public sealed class StratifiedAssignmentTests
{
    private const string Seed = "0N0XIzNsQ0O2";

    private static readonly Gen<SegmentSet> _pools = Gen.Select(
            Gen.Int[0, 2],
            Gen.Int[1, 6],
            Gen.Int[1, 2],
            Gen.Int[1, 3],
            (label, subject, session, run) =>
                new Segment(label, $"{subject}", $"{session}", $"{run}", string.Empty)
        )
        .List[12, 80]
        .Select(PoolOf);

    [Fact]
    public void Fold_AnyData_TestsEachSegmentOnceAndKeepsGroupsWhole() =>
        Gen.Select(
                _pools,
                Gen.Int[(int)SplitBy.Subject, (int)SplitBy.Run].Select(by => (SplitBy)by),
                Gen.Int[2, 5],
                Gen.ULong
            )
            .Sample(
                (segments, by, count, seed) =>
                {
                    var assignment = new StratifiedAssignment(segments, by, seed);
                    var folds = Enumerable
                        .Range(0, count)
                        .Select(fold => assignment.Fold(fold, count))
                        .ToList();

                    Assert.Equal(
                        Enumerable.Range(0, segments.Count),
                        folds.SelectMany(fold => fold.Taken.ToPart().Segments).Order()
                    );
                    Assert.All(folds, fold =>
                        Assert.Equal(segments.Count, fold.Taken.Count + fold.Others.Count)
                    );
                    Assert.All(folds, fold =>
                        Assert.Empty(Groups(fold.Taken, by).Intersect(Groups(fold.Others, by)))
                    );
                    Assert.All(folds, fold =>
                        Assert.InRange(
                            Groups(fold.Taken, by).Count,
                            assignment.Count / count,
                            (assignment.Count + count - 1) / count
                        )
                    );
                },
                seed: Seed,
                threads: 1
            );

    [Fact]
    public void Fold_BySegment_GivesEachFoldItsShareOfEveryClass() =>
        Gen.Select(_pools, Gen.Int[2, 5], Gen.ULong)
            .Sample(
                (segments, count, seed) =>
                {
                    var assignment = new StratifiedAssignment(segments, SplitBy.Segment, seed);
                    foreach (var (label, total) in segments.ToPart().Labels.CountBy(label => label))
                    {
                        Assert.All(Enumerable.Range(0, count), fold =>
                            Assert.InRange(
                                assignment
                                    .Fold(fold, count)
                                    .Taken.ToPart()
                                    .Labels.Count(each => each == label),
                                total / count,
                                (total + count - 1) / count
                            )
                        );
                    }
                },
                seed: Seed,
                threads: 1
            );

    [Fact]
    public void Share_AnyFraction_TakesItToTheNearestSegmentAndLeavesNoSideEmpty() =>
        Gen.Select(_pools, Gen.Double[0.001, 0.999])
            .Sample(
                (segments, fraction) =>
                {
                    var taken = new StratifiedAssignment(segments, SplitBy.Segment, 1)
                        .Share(fraction)
                        .Taken.Count;

                    Assert.Equal(
                        Math.Clamp(fraction * segments.Count, 1, segments.Count - 1),
                        taken,
                        tolerance: 0.5001
                    );
                },
                seed: Seed,
                threads: 1
            );

    [Fact]
    public void Fold_SubjectsOfOneClassEach_PutsBothClassesInEveryFold()
    {
        var segments = PoolOf([
            .. Enumerable
                .Range(0, 50)
                .Select(at => new Segment(at / 25, $"{at / 5}", "1", "1", string.Empty)),
        ]);

        var decks = Enumerable
            .Range(0, 10)
            .Select(seed => new StratifiedAssignment(segments, SplitBy.Subject, (ulong)seed));

        Assert.All(
            decks.SelectMany(
                _ => Enumerable.Range(0, 5),
                (assignment, fold) => assignment.Fold(fold, 5).Taken
            ),
            test => Assert.Equal(2, test.Classes)
        );
    }

    [Fact]
    public void Fold_AsManyFoldsAsSessions_HoldsOutTheSameSessionOfEverySubject()
    {
        var segments = PoolOf([
            .. Enumerable
                .Range(0, 48)
                .Select(at => new Segment(at % 2, $"{at / 12}", $"{at / 4 % 3}", "1", string.Empty)),
        ]);

        var test = new StratifiedAssignment(segments, SplitBy.Session, 7).Fold(0, 3).Taken;

        Assert.Equal(
            (16, 1),
            (
                test.Count,
                Enumerable.Range(0, test.Count).DistinctBy(index => test.SegmentAt(index).Session).Count()
            )
        );
    }

    private static SegmentSet PoolOf(List<Segment> segments) =>
        SegmentSet.Of(
            new DatasetTable(128, 128, ["Cz"], ["a", "b", "c"], segments),
            [.. segments.Select(segment => segment.Label)]
        );

    private static HashSet<string> Groups(SegmentSet segments, SplitBy by) =>
        [
            .. Enumerable
                .Range(0, segments.Count)
                .Select(segments.SegmentAt)
                .Select(segment =>
                    string.Join(
                        '/',
                        new[] { segment.Subject, segment.Session, segment.Run }.Take((int)by + 1)
                    )
                ),
        ];
}
