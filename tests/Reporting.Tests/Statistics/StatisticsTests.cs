using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Randomness;
using static EegSearch.Reporting.Tests.Statistics.Oracle;

namespace EegSearch.Reporting.Tests.Statistics;

public sealed class StatisticsTests
{
    private static readonly double[][] _cells = Of("anova").GetProperty("cells").Rows();

    [Theory]
    [InlineData("signed_rank")]
    [InlineData("rank_sum")]
    public void Wilcoxon_ExactTiedOrLarge_MatchesSciPy(string test) =>
        Assert.All(Of(test).EnumerateArray(), sample =>
        {
            // As fractions of 45 segments, differences that are equal on paper are not equal in floating point.
            double[] first = [.. sample.Numbers("first").Select(right => right / 45)];
            double[] second = [.. sample.Numbers("second").Select(right => right / 45)];

            var outcome =
                test == "signed_rank" ? SignedRankTest.Of(first, second) : RankSumTest.Of(first, second);

            AssertClose([sample.Number("statistic"), sample.Number("p")], [outcome.Statistic, outcome.P]);
        });

    [Fact]
    public void Effect_FirstMostlyBetter_IsPositive()
    {
        Assert.Equal((5.0 - 1) / 6, SignedRankTest.Of([0, 2, 3], [1, 0, 0]).Effect, 12);
        Assert.Equal((3.0 - 1) / 4, RankSumTest.Of([2, 4], [1, 3]).Effect, 12);
        Assert.Equal(0.3, McNemarTest.Of(8, 2).Effect, 12);
    }

    [Theory]
    [InlineData(6)]
    [InlineData(60)]
    public void Tests_NoDifferenceAtAll_FindNone(int subjects)
    {
        var same = Enumerable.Repeat(1.0, subjects).ToArray();
        var cells = Array.ConvertAll(same, score => new[] { score, score, score });

        Assert.Equal(1, SignedRankTest.Of(same, same).P);
        Assert.Equal(1, RankSumTest.Of(same, same).P);
        Assert.Null(RepeatedMeasuresAnova.OneWay("model", cells));
        Assert.Null(TukeyTest.Of(cells));
    }

    [Fact]
    public void McNemar_AnyCounts_MatchesStatsmodels() =>
        Assert.All(Of("mcnemar").Rows(), row =>
            Assert.Equal(row[2], McNemarTest.Of((int)row[0], (int)row[1]).P, 1e-9)
        );

    [Fact]
    public void AccuracyToBeat_AnySize_MatchesSciPy() =>
        Assert.All(Of("to_beat").Rows(), row =>
            Assert.Equal(row[2], BinomialTest.AccuracyToBeat((int)row[0], row[1]))
        );

    [Theory]
    [InlineData(4, 0.5)]
    [InlineData(100, 1)]
    public void AccuracyToBeat_GuessingOftenPerfect_IsNone(int segments, double chance) =>
        Assert.Null(BinomialTest.AccuracyToBeat(segments, chance));

    [Fact]
    public void Holm_WithTies_MatchesStatsmodels() =>
        AssertClose(Of("holm").Rows()[1], Significance.Holm(Of("holm").Rows()[0]));

    [Fact]
    public void OverSegments_AnyAccuracy_MatchesStatsmodels() => Assert.All(Of("wilson").Rows(), row =>
        {
            var interval = AccuracyInterval.OverSegments(row[0] / row[1], (int)row[1]);
            AssertClose(row[2..], [interval.Low, interval.High]);
        });

    [Fact]
    public void OverSubjects_UnequalSubjects_MatchesSciPyWithinSamplingError()
    {
        var expected = Of("bootstrap");
        double[] accuracies =
        [
            .. expected.Numbers("right").Zip(expected.Numbers("segments"), (right, all) => right / all),
        ];

        var interval = AccuracyInterval.OverSubjects(
            accuracies,
            expected.Integers("segments"),
            new SeededRandom(1)
        );

        AssertClose(expected.Numbers("interval"), [interval.Low, interval.High], tolerance: 0.005);
    }

    [Fact]
    public void OneWay_SevenSubjects_MatchesStatsmodels()
    {
        var row = RepeatedMeasuresAnova.OneWay("cell", _cells)!;

        AssertClose(Of("anova").Numbers("one_way"), [row.F, row.Df, row.ErrorDf, row.P]);
        Assert.Equal(Of("anova").Number("corrected"), row.PCorrected, 1e-9);
        Assert.Equal(row.F * 5 / ((row.F * 5) + 30), row.PartialEtaSquared, 1e-9);
    }

    [Fact]
    public void TwoWay_ThreeByTwo_MatchesStatsmodels()
    {
        var rows = RepeatedMeasuresAnova.TwoWay("a", "b", 2, _cells);

        Assert.Equal(["a", "b", "a × b"], rows.Select(row => row.Effect));
        AssertClose(
            [.. Of("anova").GetProperty("two_way").Rows().SelectMany(row => row)],
            [.. rows.SelectMany(row => new[] { row.F, row.Df, row.ErrorDf, row.P })]
        );
    }

    [Fact]
    public void Tukey_RepeatedMeasures_MatchesSciPy()
    {
        var test = TukeyTest.Of(_cells)!;

        AssertClose(
            Of("anova").Numbers("tukey"),
            [.. Enumerable.Range(1, 5).Select(level => test.P(0, level))],
            tolerance: 1e-7
        );
        Assert.All(Of("range").Rows(), row =>
            Assert.Equal(row[3], TukeyTest.RangeTail(row[0], (int)row[1], (int)row[2]), 1e-7)
        );
    }

    [Fact]
    public void VarianceShares_PointsMissing_MatchLeastSquares()
    {
        var sample = Of("anova").GetProperty("unbalanced");
        var shares = new VarianceShares(sample.Numbers("y"));

        Assert.Equal(sample.Number("share"), shares.Of(sample.Integers("a")), 1e-9);
        Assert.Equal(
            sample.Number("interaction"),
            shares.OfInteraction(sample.Integers("a"), sample.Integers("b")),
            1e-9
        );
    }
}
