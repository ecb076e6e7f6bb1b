using CsCheck;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Folds;
using EegSearch.Shared.Searches;

namespace EegSearch.Shared.Tests.Folds;

public sealed class DeckTests
{
    private const string Seed = "0N0XIzNsQ0O2";

    private static readonly Gen<Pool> _pools = Gen
        .Select(Gen.Int[0, 2], Gen.Int[1, 6], Gen.Int[1, 2], Gen.Int[1, 3], (label, subject, session, run) =>
            new Segment(label, $"{subject}", $"{session}", $"{run}", string.Empty))
        .List[12, 80]
        .Select(PoolOf);

    [Fact]
    public void Fold_AnyData_TestsEachSegmentOnceAndKeepsGroupsWhole() => Gen
        .Select(_pools, Gen.Int[(int)SplitBy.Subject, (int)SplitBy.Run].Select(by => (SplitBy)by), Gen.Int[2, 5], Gen.ULong)
        .Sample(
            (pool, by, count, seed) =>
            {
                var deck = new Deck(pool, by, seed);
                var folds = Enumerable.Range(0, count).Select(fold => deck.Fold(fold, count)).ToList();

                Assert.Equal(Enumerable.Range(0, pool.Count), folds.SelectMany(fold => fold.Taken.ToPart().Segments).Order());
                Assert.All(folds, fold => Assert.Equal(pool.Count, fold.Taken.Count + fold.Others.Count));
                Assert.All(folds, fold => Assert.Empty(Groups(fold.Taken, by).Intersect(Groups(fold.Others, by))));
                Assert.All(folds, fold => Assert.InRange(
                    Groups(fold.Taken, by).Count, deck.Count / count, (deck.Count + count - 1) / count));
            },
            seed: Seed,
            threads: 1);

    [Fact]
    public void Fold_BySegment_GivesEachFoldItsShareOfEveryClass() => Gen.Select(_pools, Gen.Int[2, 5], Gen.ULong).Sample(
        (pool, count, seed) =>
        {
            var deck = new Deck(pool, SplitBy.Segment, seed);
            foreach (var (label, total) in pool.ToPart().Labels.CountBy(label => label))
            {
                Assert.All(Enumerable.Range(0, count), fold => Assert.InRange(
                    deck.Fold(fold, count).Taken.ToPart()
                        .Labels.Count(each => each == label), total / count, (total + count - 1) / count));
            }
        },
        seed: Seed,
        threads: 1);

    [Fact]
    public void Share_AnyFraction_TakesItToTheNearestSegmentAndLeavesNoSideEmpty() =>
        Gen.Select(_pools, Gen.Double[0.001, 0.999]).Sample(
        (pool, fraction) =>
        {
            var taken = new Deck(pool, SplitBy.Segment, 1).Share(fraction).Taken.Count;

            Assert.Equal(Math.Clamp(fraction * pool.Count, 1, pool.Count - 1), taken, tolerance: 0.5001);
        },
        seed: Seed,
        threads: 1);

    [Fact]
    public void Fold_SubjectsOfOneClassEach_PutsBothClassesInEveryFold()
    {
        var pool = PoolOf([.. Enumerable.Range(0, 50).Select(at => new Segment(at / 25, $"{at / 5}", "1", "1", string.Empty))]);

        var decks = Enumerable.Range(0, 10).Select(seed => new Deck(pool, SplitBy.Subject, (ulong)seed));

        Assert.All(decks.SelectMany(
            _ => Enumerable.Range(0, 5), (deck, fold) => deck.Fold(fold, 5).Taken), test => Assert.Equal(2, test.Classes));
    }

    [Fact]
    public void Fold_AsManyFoldsAsSessions_HoldsOutTheSameSessionOfEverySubject()
    {
        var pool =
            PoolOf([.. Enumerable.Range(0, 48)
                .Select(at => new Segment(at % 2, $"{at / 12}", $"{at / 4 % 3}", "1", string.Empty))]);

        var test = new Deck(pool, SplitBy.Session, 7).Fold(0, 3).Taken;

        Assert.Equal(
            (16, 1), (test.Count, Enumerable.Range(0, test.Count).DistinctBy(index => test.SegmentAt(index).Session).Count()));
    }

    private static Pool PoolOf(List<Segment> segments) =>
        Pool.Of(new DatasetTable(128, 128, ["Cz"], ["a", "b", "c"], segments), [.. segments.Select(segment => segment.Label)]);

    private static HashSet<string> Groups(Pool pool, SplitBy by) =>
    [
        .. Enumerable.Range(0, pool.Count).Select(pool.SegmentAt)
            .Select(segment => string.Join('/', new[] { segment.Subject, segment.Session, segment.Run }.Take((int)by + 1))),
    ];
}
