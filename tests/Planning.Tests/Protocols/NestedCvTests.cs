using System.Text.Json;
using EegSearch.Coordinator.Protocols;
using EegSearch.Protos;
using EegSearch.Shared.Input;
using static EegSearch.Planning.Tests.Protocols.InMemorySearch;

namespace EegSearch.Planning.Tests.Protocols;

public sealed class NestedCvTests
{
    private const string Pooled = "protocol: {kind: nested-cv, outer_folds: 5, inner_folds: 2}\n";
    private const string PerSubject = "protocol: {train: per-subject, outer_folds: 3, inner_folds: 2}\n";

    [Fact]
    public void Size_FourCandidatesOnFiveByTwoFolds_CountsSharedTrainingsAndFinalFits()
    {
        var expected = new PlanSize(
            Candidates: 4,
            Trials: 25,
            Epochs: (20 * 15) + (5 * 15),
            EpochsUnshared: (20 * 25) + (5 * 15),
            FinalTrials: 5,
            FinalEpochs: 75
        );

        Assert.Equal(expected, Plan(Eegnet + Pooled, Table(10)).Size);
    }

    [Fact]
    public void Advance_SplitBySubject_TestsEachSubjectOnceAndKeepsThemOutOfItsSelection()
    {
        var table = Table(10);
        var search = new InMemorySearch(Plan(Eegnet + Pooled, table));

        var tests = search.Units.Select(unit => search[unit.Tests.Single().Trial].Fold.Parts).ToList();
        Assert.Equal(Enumerable.Range(0, 240), tests.SelectMany(fold => fold.Test.Segments).Order());
        foreach (var (unit, outer) in search.Units.Zip(tests))
        {
            Assert.Empty(Subjects(outer.Train).Intersect(Subjects(outer.Test)));
            Assert.All(search.SelectionTrials(unit).Select(trial => trial.Fold.Parts), inner =>
            {
                Assert.Empty(inner.Test.Segments);
                Assert.Empty(Subjects(inner.Train).Intersect(Subjects(inner.Validation)));
                Assert.Equal(
                    outer.Train.Segments,
                    inner.Train.Segments.Concat(inner.Validation.Segments).Order()
                );
            });
        }

        IEnumerable<string> Subjects(Part part) =>
            part.Segments.Select(segment => table.Segments[segment].Subject);
    }

    [Theory]
    [InlineData("split_by: subject", "grid")]
    [InlineData("split_by: subject", "halving")]
    [InlineData("split_by: subject", "{kind: tpe, budget: 3, batch: 1}")]
    [InlineData("split_by: run, train: per-subject, select: shared", "grid")]
    public void Advance_OuterTestSignalsAndLabelsChanged_SelectsTheSameForThatFold(
        string split,
        string strategy
    )
    {
        var text = $"{Eegnet}protocol: {{outer_folds: 3, inner_folds: 2, {split}}}\nstrategy: {strategy}";
        var table = Table(6, runs: 3);
        var before = new InMemorySearch(Plan(text, table));
        var tested = before
            .Units[0]
            .Tests.SelectMany(test => before[test.Trial].Fold.Parts.Test.Segments)
            .ToHashSet();
        var changed = table.Segments.Select(
            (segment, at) =>
                tested.Contains(at) ? segment with { Label = at % 3 / 2, Digest = $"new {at}" } : segment
        );

        var after = new InMemorySearch(Plan(text, table with { Segments = [.. changed] }));

        Assert.Equal(
            JsonSerializer.Serialize(before.Units[0].Candidates),
            JsonSerializer.Serialize(after.Units[0].Candidates)
        );
        Assert.NotEqual(
            JsonSerializer.Serialize(before.Units[1].Candidates),
            JsonSerializer.Serialize(after.Units[1].Candidates)
        );
    }

    [Fact]
    public void Advance_SubjectAndValueAdded_KeepsEveryEarlierSelectionKey()
    {
        var before = new InMemorySearch(Plan(Eegnet + PerSubject, Table(2, firstSubject: 2)));
        var after = new InMemorySearch(
            Plan(Eegnet.Replace("[0.001,", "[0.1, 0.001,") + PerSubject, Table(3))
        );

        Assert.Equal(24, Keys(before).Count);
        Assert.Subset(Keys(after), Keys(before));

        static HashSet<string> Keys(InMemorySearch search) =>
            [.. search.Trials.Where(trial => trial.Role == TrialRole.Selection).Select(trial => trial.Key)];
    }

    [Fact]
    public void Advance_SharedSelection_AveragesTheSubjectsOwnInnerTrials()
    {
        var scoring = Scoring(
            (trial, _) =>
                (RateOf(trial) == 0.001, trial.Description.Contains("subject 1")) switch
                {
                    (true, true) => 0.7,
                    (false, true) => 0.6,
                    (true, false) => 0.5,
                    (false, false) => 0.9,
                }
        );
        var own = new InMemorySearch(Plan(Eegnet + PerSubject, Table(2)), scoring);

        var shared = new InMemorySearch(
            Plan(Eegnet + PerSubject.Replace("}", ", select: shared}"), Table(2)),
            scoring
        );

        Assert.Equal(
            [0.001, 0.001, 0.001, 0.003, 0.003, 0.003],
            own.Units.Select(unit => Number(Winner(unit), "learning_rate"))
        );
        Assert.Equal(
            [0.75, 0.75, 0.75],
            shared.Units.Select(unit => unit.Candidates[unit.Selected!.Value].Validation!.Value)
        );
        Assert.All(shared.Units, unit => Assert.Equal(["1", "2"], unit.Tests.Select(test => test.Subject)));
        Assert.All(shared.Units.SelectMany(shared.SelectionTrials), trial =>
            Assert.Contains(trial.Key, own.Outcomes)
        );
    }

    [Fact]
    public void Create_SelectAcrossFolds_MakesOneSelectionAndWarns()
    {
        var plan = Plan(Eegnet + Pooled.Replace("}", ", select_across_folds: true}"), Table(10));

        var unit = Assert.Single(new InMemorySearch(plan).Units);

        Assert.Equal((10, 5), (unit.Folds.Count, unit.Tests.Count));
        Assert.StartsWith("Leaky", Assert.Single(plan.Warnings));
    }

    [Fact]
    public void Advance_MeansEqualButSummedInAnotherOrder_SelectsTheFirstListed()
    {
        double[] scores = [0.3, 0.2, 0.1];
        var search = new InMemorySearch(
            Plan(Eegnet + "protocol: {outer_folds: 2, inner_folds: 3}", Table(6)),
            Scoring(
                (trial, _) =>
                    (trial.Description[^1] - '0') is var inner && RateOf(trial) == 0.001
                        ? scores[inner]
                        : scores[2 - inner]
            )
        );

        Assert.All(search.Units, unit => Assert.Equal(0, unit.Selected));
    }

    [Fact]
    public void Advance_BestCandidatesDivergedOrFailed_NeverSelectsThem()
    {
        var scoring = Scoring(
            (trial, stop) =>
                stop == 15 && trial.Description.EndsWith("inner 1", StringComparison.Ordinal)
                    ? null
                    : stop / 20.0
        );
        var search = new InMemorySearch(Plan(Eegnet + Pooled, Table(10)), trial =>
            RateOf(trial) == 0.001 && trial.Description.EndsWith("inner 0", StringComparison.Ordinal)
                ? new TrialOutcome(true, new Dictionary<int, StopOutcome>())
                : scoring(trial)
        );

        CandidateState[] expected =
        [
            CandidateState.Failed,
            CandidateState.Diverged,
            CandidateState.Complete,
            CandidateState.Diverged,
        ];
        Assert.Equal(expected, search.Units[0].Candidates.Select(candidate => candidate.State));
        Assert.Equal(2, search.Units[0].Selected);
    }

    [Fact]
    public void Advance_EveryCandidateDiverged_EndsWithoutAWinner()
    {
        var search = new InMemorySearch(Plan(Eegnet + Pooled, Table(10)), Scoring((_, _) => null));

        Assert.All(search.Units, unit =>
            Assert.Equal((null, null), (unit.Selected, unit.Tests.Single().Trial))
        );
    }

    [Fact]
    public void Advance_StagePartlyKnown_AsksForTheRestAndSelectsNothing()
    {
        var unit = Plan(Eegnet + Pooled, Table(10)).Units[0];
        var first = unit.Advance(new Dictionary<string, TrialOutcome>()).Needed;

        var progress = unit.Advance(first.Take(3).ToDictionary(trial => trial.Key, Scoring((_, _) => 0.5)));

        Assert.Equal(first[3].Key, Assert.Single(progress.Needed).Key);
        Assert.Equal(
            [0.5, 0.5, null, null],
            progress.Record.Candidates.Select(candidate => candidate.Validation)
        );
        Assert.Null(progress.Record.Selected);
    }

    [Fact]
    public void Advance_KeepBestLoss_TrainsFinalFitsAndRefitsForTheMedianKeptEpoch()
    {
        int[] kept = [4, 30, 7];
        var plan = Plan(
            "space: {model: eegnet, epochs: 40, keep: best-loss}\nprotocol: {outer_folds: 2, inner_folds: 3}",
            Table(6)
        );
        var search = new InMemorySearch(plan, trial => new TrialOutcome(
            false,
            new Dictionary<int, StopOutcome> { [40] = new(kept[trial.Description[^1] - '0'], new Scores()) }
        ));

        Assert.All(search.Units, unit => Assert.Equal([7], search[unit.Tests.Single().Trial].Stops));
        Assert.Equal([7], Assert.Single(plan.Refits(search.Units)).Trial.Stops);
    }

    [Fact]
    public void Refits_TrainedPerSubject_GivesEachTheirBestMeanOnAllTheirSegments()
    {
        var plan = Plan(Eegnet + PerSubject, Table(2));
        var search = new InMemorySearch(
            plan,
            Scoring(
                (trial, stop) => (trial.Description.Contains("subject 1") ? 1 : -1) * RateOf(trial) * stop
            )
        );

        var refits = plan.Refits(search.Units);

        Assert.Equal(
            [
                "1: model=eegnet learning_rate=0.003 epochs=15",
                "2: model=eegnet learning_rate=0.001 epochs=10",
            ],
            refits.Select(refit => $"{refit.Subject}: {refit.Params}")
        );
        Assert.Equal(Enumerable.Range(24, 24), refits[1].Trial.Fold.Parts.Train.Segments);
    }

    [Fact]
    public void Advance_Repeats_TrainsTheSameFoldsFromOtherSeeds()
    {
        var search = new InMemorySearch(Plan(Eegnet + Pooled.Replace("}", ", repeats: 3}"), Table(10)));

        var tests = search.Units[0].Tests.Select(test => search[test.Trial]).ToList();
        Assert.Equal(
            (3, 1),
            (tests.DistinctBy(trial => trial.Seed).Count(), tests.DistinctBy(trial => trial.Fold.Key).Count())
        );
        Assert.Equal(75, search.Trials.Count);
    }

    [Fact]
    public void Units_Permutations_ShuffleLabelsWithinSubjectsAndKeepNoModel()
    {
        var table = Table(10);
        var plan = Plan(Eegnet + Pooled + "permutations: 2", table);
        var search = new InMemorySearch(plan);

        var labels = search
            .Units.GroupBy(
                unit => unit.Permutation,
                unit => search[unit.Tests.Single().Trial].Fold.Parts.Test
            )
            .Select(parts =>
                parts
                    .SelectMany(part => part.Segments.Zip(part.Labels))
                    .Order()
                    .Select(pair => pair.Second)
                    .ToList()
            )
            .ToList();
        Assert.Equal(table.Segments.Select(segment => segment.Label), labels[0]);
        Assert.Equal(3, labels.DistinctBy(string.Concat).Count());
        Assert.All(labels.SelectMany(all => all.Chunk(24)), subject => Assert.Equal(12, subject.Sum()));
        Assert.Equal(
            (75, 75, 5),
            (plan.Size.Trials, search.Trials.Count, search.Trials.Count(trial => trial.KeepModel))
        );
    }

    [Fact]
    public void Create_OneSessionLeftToTrainOn_SplitsItByRunAndWarns()
    {
        var table = Table(2, sessions: 2, runs: 3);
        var plan = Plan(
            Eegnet + "protocol: {train: per-subject, split_by: session, outer_folds: 2, inner_folds: 3}",
            table
        );

        var inner = new InMemorySearch(plan).Trials[0].Fold.Parts;

        Assert.Single(
            inner.Validation.Segments.DistinctBy(segment =>
                (table.Segments[segment].Session, table.Segments[segment].Run)
            )
        );
        Assert.Contains("validation is split by run", Assert.Single(plan.Warnings));
    }

    [Theory]
    [InlineData(
        "protocol: {outer_folds: 5}",
        "search.yaml:3: a: it has 3 subjects, but 'outer_folds' is 5. Set 'outer_folds: 3'"
    )]
    [InlineData(
        "protocol: {train: per-subject, split_by: run, outer_folds: 3}",
        "a, subject 1: an outer fold trains on 2 runs, but 'inner_folds' is 3"
    )]
    [InlineData("protocol: {split_by: window}", "same number of windows")]
    [InlineData(
        "protocol: {split_by: segment, repeats: 100}\npermutations: 1000",
        "3,503,500 trials, over the limit of 1,000,000"
    )]
    public void Create_SearchThatDoesNotFitTheData_SaysWhy(string protocol, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => Plan(Eegnet + protocol, Table(3, runs: 3))).Message
        );

    [Fact]
    public void Create_SeveralMisfits_ReportsThemTogether()
    {
        var bad = Assert.Throws<InputException>(() =>
            Plan("space: {model: [eegnet, deep], crop: [[0, 1], [0, 9]]}\nprotocol: nested-cv", Table(3))
        );

        Assert.Collection(
            bad.Errors,
            error => Assert.Contains("'crop' [0, 9]", error.Message),
            error => Assert.Contains("441", error.Message),
            error => Assert.Contains("outer_folds", error.Message)
        );
    }
}
