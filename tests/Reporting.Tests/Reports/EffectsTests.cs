using EegSearch.Coordinator.Reports.Analysis;
using EegSearch.Reporting.Tests.Results;
using static EegSearch.Planning.Tests.Protocols.InMemorySearch;

namespace EegSearch.Reporting.Tests.Reports;

public sealed class EffectsTests
{
    [Fact]
    public void Of_KnownEffects_GivesTheirSharesMeansAndWins()
    {
        // Effects of ±0.04 and ±0.02 and an interaction of ±0.01 have variances as 16 : 4 : 1.
        var effects = EffectsOf(
            new FakeSearch(FakeSearch.Grid + "protocol: {kind: nested-cv, outer_folds: 3}")
            {
                Validation = (trial, stop) =>
                {
                    var (rate, length) = (RateOf(trial) == 0.003 ? 1 : -1, stop == 15 ? 1 : -1);
                    return 0.7 + (0.02 * rate) + (0.04 * length) + (0.01 * rate * length);
                },
            }
        );

        Assert.Equal(["epochs", "learning_rate"], effects.Select(effect => effect.Parameter));
        Assert.Equal(16 / 21.0, effects[0].Share!.Value, 9);
        Assert.Equal(4 / 21.0, effects[1].Share!.Value, 9);
        Assert.Equal(1 / 21.0, Assert.Single(Effects.Interactions(effects)).Share, 9);
        Assert.Equal(
            [("10", 0.66, 0), ("15", 0.74, 3)],
            effects[0].Levels.Select(level => (level.Name, Math.Round(level.Mean!.Value, 9), level.Wins))
        );
    }

    [Fact]
    public void Of_PrunedCandidates_HaveNoScore()
    {
        var effect = Assert.Single(
            EffectsOf(
                new FakeSearch(
                    """
                    space: {model: eegnet, learning_rate: [0.1, 0.2, 0.3], epochs: 9}
                    protocol: {kind: holdout}
                    strategy: {kind: halving}
                    """
                )
                {
                    Validation = (trial, _) => RateOf(trial),
                }
            )
        );

        Assert.Equal([null, null, 0.3], effect.Levels.Select(level => level.Mean));
        Assert.Null(effect.Share);
    }

    [Fact]
    public void Of_ARange_IsCutIntoFourBins()
    {
        var effect = Assert.Single(
            EffectsOf(
                new FakeSearch(
                    """
                    space: {model: eegnet, learning_rate: {min: 0.001, max: 0.9}}
                    protocol: {kind: holdout}
                    strategy: {kind: random, budget: 12}
                    """
                )
                {
                    Validation = (trial, _) => RateOf(trial),
                }
            )
        );

        Assert.Equal([3, 3, 3, 3], effect.Levels.Select(level => level.Scores.Count));
        Assert.Equal([0, 0, 0, 1], effect.Levels.Select(level => level.Wins));
    }

    [Fact]
    public void Tests_ARateThatSuitsOneModel_FindItAndTheInteraction()
    {
        var plain = new FakeSearch(
            """
            space: {model: [eegnet, shallow], learning_rate: [0.001, 0.01, 0.1]}
            protocol: {kind: nested-cv, train: per-subject, outer_folds: 2, inner_folds: 2, compare: [model]}
            """
        );
        var search = plain with
        {
            Validation = (trial, stop) =>
                (plain.Validation(trial, stop) / 5)
                + (RateOf(trial) == 0.01 && $"{trial.Settings["model"]}" == "eegnet" ? 0.8 : 0.5),
        };
        var leaderboards = Leaderboard.AllOf(search.Record());

        var test = EffectTests.OneWay(
            Effects.Of(leaderboards[0].Candidates, ["learning_rate"], _ => false)[0]
        )!;
        var byModel = EffectTests.ByModel(
            leaderboards.SelectMany(leaderboard => leaderboard.Candidates),
            "learning_rate"
        );

        Assert.Equal((2, 10), (test.Anova.Df, test.Anova.ErrorDf));
        Assert.Equal(["0.01", "0.01"], test.Differences.Select(pair => pair.Better));
        Assert.True(byModel is [{ Df: 1 }, { Df: 2 }, { Effect: "model × learning_rate", P: < 0.001 }]);
    }

    private static List<Effect> EffectsOf(FakeSearch search)
    {
        var record = search.Record();
        return Effects.Of(
            Assert.Single(Leaderboard.AllOf(record)).Candidates,
            record.Spec.Space.Searched,
            _ => record.Spec.Strategy.Samples
        );
    }
}
