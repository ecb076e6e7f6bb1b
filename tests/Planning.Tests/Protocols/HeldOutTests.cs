using EegSearch.Coordinator.Protocols;
using EegSearch.Protos;
using EegSearch.Shared.Input;
using static EegSearch.Planning.Tests.Protocols.InMemorySearch;

namespace EegSearch.Planning.Tests.Protocols;

/// <summary>The protocols that split once: holdout, two-stage and transfer.</summary>
public sealed class HeldOutTests
{
    [Fact]
    public void Holdout_Fractions_AreOfTheWholeAndTheTestRepeatsTheWinnersTraining()
    {
        var search = new InMemorySearch(
            Plan(
                Eegnet + "protocol: {kind: holdout, split_by: segment, validation: 0.1, test: 0.2}",
                Table(5, 40)
            )
        );

        var unit = Assert.Single(search.Units);
        var test = search[unit.Tests.Single().Trial];
        var parts = test.Fold.Parts;
        Assert.Equal(
            (140, 20, 40),
            (parts.Train.Segments.Count, parts.Validation.Segments.Count, parts.Test.Segments.Count)
        );
        Assert.Equal(20, parts.Test.Labels.Sum());
        Assert.Equal(search[unit.Candidates[unit.Selected!.Value].Scores[0].Trial].RunKey, test.RunKey);
        Assert.All(search.SelectionTrials(unit), trial => Assert.Empty(trial.Fold.Parts.Test.Segments));
    }

    [Theory]
    [InlineData("test: {sessions: [02]}, validation: 0.25, split_by: segment", 6)]
    [InlineData("test: 2, validation: {run: 1}, split_by: session", 12)]
    public void Holdout_NamedSession_IsTheTestAndNothingElse(string parts, int validated)
    {
        var search = new InMemorySearch(
            Plan(Eegnet + $"protocol: {{kind: holdout, {parts}}}", Table(1, 48, sessions: 2, runs: 2))
        );

        var fold = search.Trials[^1].Fold.Parts;
        Assert.Equal(Enumerable.Range(24, 24), fold.Test.Segments);
        Assert.Equal(Enumerable.Range(0, 24), fold.Train.Segments.Concat(fold.Validation.Segments).Order());
        Assert.Equal(validated, fold.Validation.Segments.Count);
    }

    [Fact]
    public void Holdout_BareNameThatOnlyRunsHave_IsARun()
    {
        var search = new InMemorySearch(
            Plan(Eegnet + "protocol: {kind: holdout, test: [3]}", Table(2, runs: 3))
        );

        Assert.Equal(
            [.. Enumerable.Range(16, 8), .. Enumerable.Range(40, 8)],
            search.Trials[^1].Fold.Parts.Test.Segments
        );
    }

    [Theory]
    [InlineData("test: {sessions: 3}", "names session '3', which is not in the data. It has: 1, 2.")]
    [InlineData("test: {sessions: 1..2}", "none to train on")]
    [InlineData("test: {subjects: [1, 2]}, validation: {subjects: [2, 3]}", "name the same subject")]
    [InlineData("test: 2, split_by: segment", "say what it names")]
    public void Holdout_NamesThatDoNotFit_AreRefused(string parts, string expected) =>
        Assert.Contains(
            expected,
            Assert
                .Throws<InputException>(() =>
                    Plan(Eegnet + $"protocol: {{kind: holdout, {parts}}}", Table(5, sessions: 2))
                )
                .Message
        );

    [Fact]
    public void Holdout_OneCandidateInEachGroup_TrainsEachOnce()
    {
        var plan = Plan(
            "space: {model: [eegnet, shallow], epochs: 5}\nprotocol: {kind: holdout, compare: model}",
            Table(5)
        );

        var search = new InMemorySearch(plan);

        Assert.Equal(["model=eegnet", "model=shallow"], search.Units.Select(unit => unit.Group.ToString()));
        Assert.Equal([TrialRole.Test, TrialRole.Test], search.Trials.Select(trial => trial.Role));
        Assert.Equal(new PlanSize(2, 2, 10, 10, 2, 10), plan.Size);
    }

    [Fact]
    public void TwoStage_TwoSelectionDatasets_ConfirmsTheBestMeanAndTheBaselineOnTheSameSplits()
    {
        var plan = Plan(
            "space: {model: eegnet, learning_rate: [0.1, 0.2, 0.3], epochs: 4}\n"
                + "protocol: {kind: two-stage, select_on: [a, b], confirm_on: c, baseline: shallow}",
            Table(5),
            Table(20, firstSubject: 6),
            Table(2, 40, firstSubject: 30)
        );

        var search = new InMemorySearch(
            plan,
            Scoring(
                (trial, _) =>
                    (RateOf(trial), trial.Description[0]) switch
                    {
                        (0.1, 'a') or (0.3, 'b') => 0.9,
                        (0.2, _) => 0.75,
                        _ => 0.5,
                    }
            )
        );

        Assert.Equal(["role=winner", "role=baseline"], search.Units.Select(unit => unit.Group.ToString()));
        Assert.Equal(
            ["model=eegnet learning_rate=0.2 epochs=4", "model=shallow epochs=4"],
            search.Units.Select(unit => Winner(unit).ToString())
        );
        Assert.DoesNotContain(search.SelectionTrials(search.Units[0]), trial => trial.Description[0] == 'c');
        Assert.Equal(
            [("c", "30"), ("c", "31")],
            search.Units[0].Tests.Select(test => (test.Dataset, test.Subject!))
        );
        Assert.Equal(Folds(search.Units[0]), Folds(search.Units[1]));
        Assert.All(Folds(search.Units[0]), fold =>
            Assert.Equal(
                (28, 6, 6),
                (fold.Train.Segments.Count, fold.Validation.Segments.Count, fold.Test.Segments.Count)
            )
        );
        Assert.Equal((3, 4), (plan.Size.Candidates, plan.Refits(search.Units).Count));

        List<Fold> Folds(UnitRecord unit) => [.. unit.Tests.Select(test => search[test.Trial].Fold.Parts)];
    }

    [Fact]
    public void TwoStage_SameSegmentsUnderTwoNames_IsLeaky() =>
        Assert.Contains(
            "Leaky: 8 test segments of b are also in a",
            Assert.Single(
                Plan(
                    Eegnet + "protocol: {kind: two-stage, select_on: a, confirm_on: b}",
                    Table(5),
                    Table(2)
                ).Warnings
            )
        );

    [Fact]
    public void Transfer_EverySource_IsTestedOnSegmentsThatNoModelHasSeen()
    {
        var search = new InMemorySearch(Plan(Eegnet + "protocol: transfer", Table(3, 20)));

        var folds = search.Units.Select(unit => search[unit.Tests.Single().Trial].Fold.Parts).ToList();
        Assert.Equal(["1", "2", "3", null], search.Units.Select(unit => unit.Subject));
        Assert.Equal([12, 12, 12, 36], folds.Select(fold => fold.Train.Segments.Count));
        Assert.Equal(
            [4, 4, 4],
            Assert
                .Single(folds.Select(fold => fold.Test).Distinct())
                .Segments.CountBy(at => at / 20)
                .Select(own => own.Value)
        );
        Assert.All(search.Trials, trial =>
            Assert.Empty(
                trial
                    .Fold.Parts.Train.Segments.Concat(trial.Fold.Parts.Validation.Segments)
                    .Intersect(folds[0].Test.Segments)
            )
        );
    }

    [Theory]
    [InlineData("segment", false)]
    [InlineData("window", true)]
    public void Holdout_OverlappingWindows_PartsASegmentOnlyWhenAskedTo(string split, bool leaks)
    {
        var plan = Plan(
            $"space: {{model: eegnet, window: 1, stride: 0.5}}\nprotocol: {{kind: holdout, split_by: {split}}}",
            Table(2)
        );

        var fold = Assert.Single(new InMemorySearch(plan).Trials).Fold.Parts;

        Assert.Equal(leaks, fold.Train.Segments.Intersect(fold.Test.Segments).Any());
        Assert.Equal(leaks, plan.Warnings.Count > 0);
        var windows = new[] { fold.Train, fold.Validation, fold.Test }.SelectMany(part =>
            part.Segments.Zip(part.Windows)
                .SelectMany(own => own.Second.Windows, (own, window) => (own.First * 7) + window)
        );
        Assert.Equal(Enumerable.Range(0, leaks ? 48 * 7 : 0), windows.Order());
    }
}
