using EegSearch.Coordinator.Results;
using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Randomness;
using EegSearch.Tests;

namespace EegSearch.Reporting.Tests.Results;

public sealed class VerdictTests
{
    private const string Svm = "space: {model: svm}\n";

    [Theory]
    [InlineData("accuracy", "per-subject", 0.8, false)]
    [InlineData("balanced-accuracy", "per-subject", 0.8, false)]
    [InlineData("kappa", "per-subject", 0.6, false)]
    [InlineData("f1", "per-subject", 0.8, false)]
    [InlineData("roc-auc", "per-subject", 0.8, false)]
    [InlineData("accuracy", "pooled", 0.5, true)]
    public void Chance_OfModelsThatGuessEachSubjectsMajority_FollowsTheSubjectsIfTheyWereTrainedOn(
        string metric,
        string train,
        double chance,
        bool above
    )
    {
        var search = new FakeSearch($"{Svm}protocol: {{train: {train}, metric: {metric}}}")
        {
            Table = Table(
                400,
                index => (index % 5 == 0 ? 1 : 0) ^ (index / 50 % 2),
                subject: index => index / 50
            ),
            IsCorrect = (_, segment) => segment % 5 != 0,
        };

        var test = search.Results().Results[0].Test!;

        Assert.Equal(chance, test.ScoreChance, 9);
        Assert.Equal(above, test.AboveChance);
    }

    [Theory]
    [InlineData(4, false)]
    [InlineData(8, true)]
    public void Verdict_OnAPerfectScoreOverRunsOfOneClass_CountsTheRuns(int runs, bool above)
    {
        var search = new FakeSearch(Svm)
        {
            Table = Table(runs * 50, index => index / 50 % 2, run: index => index / 50),
            IsCorrect = (_, _) => true,
        };

        var test = search.Results().Results[0].Test!;

        // Wilson's lower bound for n of n is n / (n + 1.96^2).
        Assert.Equal(
            ("run", runs, above, !above),
            (test.Unit, test.Units, test.AboveChance, test.TooFewUnits)
        );
        Assert.InRange(test.Interval.Low, runs / (runs + (1.7 * 3.8415)), runs / (runs + 3.8415));
        Assert.Equal(!above, search.Report().Contains("too few runs to tell", StringComparison.Ordinal));
    }

    [Fact]
    public void Vote_WithOneLabelForEachPerson_CountsEachPersonsMajority()
    {
        // Nine people get 7 of 10 segments right, and three get 4.
        var search = new FakeSearch(Svm)
        {
            Table = Table(120, index => index / 10 % 2, subject: index => index / 10),
            IsCorrect = (_, segment) => segment % 10 < (segment < 90 ? 7 : 4),
        };

        var test = search.Results().Results[0].Test!;

        Assert.Equal(
            ("subject", 0.625, 12, 0.75),
            (test.Unit, test.Accuracy, test.Vote!.Subjects, test.Vote.Accuracy)
        );
    }

    [Fact]
    public void EffectiveCount_OfFourEqualClusters_MatchesTheFormulaByHand()
    {
        // Clusters that score 0.5, 0.6, 0.7 and 0.8 have a variance of the mean of 0.05 / 3 / 4. Student's t is 3.1824.
        double[] replicates = [2.1 / 3, 2.0 / 3, 1.9 / 3, 1.8 / 3];

        var count = Jackknife.EffectiveCount(0.65, Jackknife.Variance(replicates), 4, 0.05);

        Assert.Equal(0.65 * 0.35 / (0.05 / 12) * Math.Pow(1.95996 / 3.18245, 2), count, 3);
    }

    [Theory]
    [InlineData("[1]", true)]
    [InlineData("[1, 2, 3, 4, 5, 6, 7, 8]", false)]
    public void Verdict_OnAScoreThatJustBeatsChance_AllowsForTheGroupsCompared(string values, bool above)
    {
        // 61 of 100 has z = 2.2, which passes 1.96 but not the 2.73 of eight groups.
        var search = new FakeSearch(
            $"space: {{model: svm, c: {values}}}\nprotocol: {{kind: holdout, test: 0.5, compare: [c]}}"
        )
        {
            Table = Table(200, index => index % 2),
            IsCorrect = (trial, segment) => trial.Fold.Parts.Test.Segments.IndexOf(segment) < 61,
        };

        Assert.All(search.Results().Results, result => Assert.Equal(above, result.Test!.AboveChance));
    }

    [Fact]
    public void Results_UnderRocAuc_JudgeRankAndCompareByIt()
    {
        // Both groups always predict the majority. Only the second ranks the rare class higher.
        var search = new FakeSearch(
            "space: {model: svm, c: [1, 2]}\nprotocol: {metric: roc-auc, compare: [c]}"
        )
        {
            Table = Table(320, index => index % 8 == 0 ? 1 : 0, subject: index => index / 40),
            Predict = trial =>
                trial.Fold.Parts.Test.Labels.SelectMany(label =>
                    label == 1 && $"{trial.Settings["c"]}" == "2" ? new[] { 0.7f, 0.3f } : [0.9f, 0.1f]
                ),
        };

        var results = search.Results();

        Assert.Equal(
            [(0.875, 0.5, false), (0.875, 1, true)],
            results.Results.Select(result =>
                (result.Test!.Accuracy, result.Test.Score, result.Test.AboveChance)
            )
        );
        var pair = results.Comparisons[0].Pairs[0];
        Assert.Equal((-0.5, 2.0 / 256), (pair.Difference, pair.SignedRank!.P));
        Assert.Contains(
            "<strong>c=2</strong> scored highest, with <strong>1.000</strong> ROC-AUC",
            search.Report(),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(4, true)]
    [InlineData(0, false)]
    public void Controls_WhoseFeaturesTellTheLabel_OpenTheResultsWithACaution(double effect, bool warns)
    {
        var random = new SeededRandom(1);
        var table = Table(240, index => index % 2, subject: index => index / 40);
        var eyes = ControlFeatures.Of(
            "eyes",
            "the forehead",
            [
                .. Enumerable
                    .Range(0, 240)
                    .Select(index =>
                        (index, new[] { (float)((effect * (index % 2)) + random.NextGaussian()), 0 })
                    ),
            ]
        );
        table = table with
        {
            Provenance = table.Provenance! with
            {
                Controls = [eyes, ControlFeatures.Impossible("muscles", "no rim")],
            },
        };
        var search = new FakeSearch(Svm) { Table = table };

        var results = search.Results();

        // Two classes 4 SD apart are told apart with a probability of 0.977.
        var result = results.Results[0];
        Assert.Equal(
            [("eyes", warns), ("order", false)],
            result.Controls.Select(control => (control.Name, control.AboveChance))
        );
        Assert.Equal(warns ? 0.977 : 0.5, result.Controls[0].Score, warns ? 0.03 : 0.1);
        Assert.Equal([new SkippedControl("muscles", "no rim")], result.SkippedControls);
        Assert.Equal(
            warns,
            results.Warnings.Any(warning => warning.Contains("eye movements", StringComparison.Ordinal))
        );
        Assert.Equal(
            warns,
            search.Report().Split("</header>")[0].Contains("eye movements", StringComparison.Ordinal)
        );
        Assert.Empty(
            (search with { Text = $"{Svm}protocol: {{controls: false}}" }).Results().Results[0].Controls
        );
    }

    [Fact]
    public void OrderControl_WhereEveryoneDidOneClassFirst_ScoresNearlyPerfectly()
    {
        var search = new FakeSearch(Svm)
        {
            Table = Table(320, index => index / 20 % 2, subject: index => index / 40),
        };

        var order = search.Results().Results[0].Controls.Single();

        Assert.InRange(order.Score, 0.95, 1);
        Assert.True(order.NearResult);
    }

    private static DatasetTable Table(
        int segments,
        Func<int, int> label,
        Func<int, int>? subject = null,
        Func<int, int>? run = null
    )
    {
        var all = Enumerable.Range(0, segments);
        return new DatasetTable(
            128,
            128,
            ["C3"],
            ["left", "right"],
            [
                .. all.Select(index => new Segment(
                    label(index),
                    $"{subject?.Invoke(index) ?? 1}",
                    "1",
                    $"{run?.Invoke(index)}",
                    $"{index}"
                )),
            ]
        )
        {
            Provenance = Provenances.OfOneRecording(all.Select(index => (double)index)),
        };
    }
}
