using EegSearch.Coordinator.Protocols;
using EegSearch.Planning.Tests.Protocols;
using static EegSearch.Planning.Tests.Protocols.InMemorySearch;

namespace EegSearch.Planning.Tests.Strategies;

public sealed class HalvingTests
{
    private const string NineRates =
        "space: {model: eegnet, learning_rate: [1, 2, 3, 4, 5, 6, 7, 8, 9], epochs: 18}\nstrategy: halving\n";

    [Theory]
    [InlineData("protocol: {outer_folds: 2, inner_folds: 2}", 4)]
    [InlineData("protocol: holdout", 1)]
    [InlineData("protocol: {kind: two-stage, select_on: a, confirm_on: b}", 1)]
    public void Advance_NineTrainings_CutsToThreeThenOneAndCarriesOnFromCheckpoints(
        string protocol,
        int folds
    )
    {
        var tables = protocol.Contains("two-stage")
            ? [Table(6), Table(2, firstSubject: 7)]
            : new[] { Table(6) };
        var plan = Plan(NineRates + protocol, tables);

        var search = new InMemorySearch(plan, Scoring((trial, _) => -Math.Abs(RateOf(trial) - 6.1)));

        var unit = search.Units[0];
        Assert.Equal(
            [2, 2, 2, 2, 6, 18, 6, 2, 2],
            unit.Candidates.Select(candidate => candidate.Scores[0].Stop)
        );
        Assert.Equal(
            (5, 8),
            (unit.Selected, unit.Candidates.Count(candidate => candidate.State == CandidateState.Pruned))
        );
        var selection = search.Trials.Where(trial => trial.Role == TrialRole.Selection).ToList();
        Assert.Equal(folds * ((9 * 2) + (3 * 4) + 12), selection.Sum(trial => trial.Epochs));
        Assert.Equal(search.Trials.Sum(trial => trial.Epochs), plan.Size.Epochs);
        Assert.All(selection, trial => Assert.Equal(trial.Stops[^1] < 18, trial.KeepCheckpoint));
        Assert.All(selection.Where(trial => trial.Stops[^1] > 2), trial =>
            Assert.Equal(trial.RunKey, search[trial.Continues].RunKey)
        );
    }

    [Fact]
    public void Advance_PrunedCandidateScoredHigherThanTheSurvivor_IsNotSelected()
    {
        var search = new InMemorySearch(
            Plan(NineRates + "protocol: holdout", Table(6)),
            Scoring((trial, stop) => RateOf(trial) / stop)
        );

        Assert.Equal(8, search.Units[0].Selected);
    }

    [Fact]
    public void Advance_SeveralLengthsOfEachTraining_CompletesThoseThatEndByTheCut()
    {
        var text = NineRates.Replace("epochs: 18", "epochs: [4, 18]") + "protocol: holdout";

        var search = new InMemorySearch(Plan(text, Table(6)), Scoring((trial, _) => RateOf(trial)));

        Assert.Equal(
            [(7, 4), (8, 4), (9, 4), (9, 18)],
            search
                .Units[0]
                .Candidates.Where(candidate => candidate.State == CandidateState.Complete)
                .Select(candidate =>
                    ((int)Number(candidate.Params, "learning_rate"), candidate.Scores[0].Stop)
                )
        );
        Assert.Equal(9 + 3 + 1 + 1, search.Trials.Count);
    }

    [Fact]
    public void Advance_LastSurvivorDiverges_CarriesOnWithTheNextBest()
    {
        var search = new InMemorySearch(
            Plan(NineRates + "protocol: holdout", Table(6)),
            Scoring((trial, stop) => RateOf(trial) == 9 && stop > 6 ? null : RateOf(trial))
        );

        Assert.Equal(
            (7, CandidateState.Diverged),
            (search.Units[0].Selected, search.Units[0].Candidates[8].State)
        );
    }

    [Fact]
    public void Advance_ClassicalModelsAmongNetworks_ScoresThemInFull()
    {
        var text =
            "space: [{model: eegnet, learning_rate: [1, 2, 3], epochs: 9}, {model: svm}]\n"
            + "strategy: {kind: halving, min_epochs: 3}\n";

        var search = new InMemorySearch(
            Plan(text + "protocol: holdout", Table(6)),
            Scoring((trial, _) => trial.Epochs == 0 ? 0.9 : 0.5)
        );

        CandidateState[] expected =
        [
            CandidateState.Complete,
            CandidateState.Pruned,
            CandidateState.Pruned,
            CandidateState.Complete,
        ];
        Assert.Equal(expected, search.Units[0].Candidates.Select(candidate => candidate.State));
        Assert.Equal(3, search.Units[0].Selected);
    }
}
