using EegSearch.Shared.Datasets;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using static EegSearch.Training.Tests.Classical.ClassicalOracle;

namespace EegSearch.Training.Tests.Classical;

public sealed class FeatureTests
{
    [Theory]
    [InlineData(512)]
    [InlineData(333)]
    [InlineData(32)]
    public void WaveletEnergy_AnyLength_MatchesPyWavelets(int samples)
    {
        var sum = 0.0;
        float[] walk = [.. Noise(1, 2 * samples).Select(step => (float)(sum += step))];

        AssertMatches($"wavelet {samples}", new WaveletEnergy(2, samples, 5).Extract(walk), 1e-8);
    }

    [Fact]
    public void WaveletEnergy_FlatChannel_IsZero() =>
        Assert.Equal(new double[5], new WaveletEnergy(1, 64, 5).Extract(new float[64]));

    [Fact]
    public void MutualInformation_WithAndWithoutTies_MatchesScikitLearn()
    {
        var data = Rows(2, 62, 3);
        double[][] columns = [data.Column(0), [.. data.Column(1).Select(value => Math.Floor(4 * value))]];
        int[] bins = [2, 4, 6, 8];

        AssertMatches(
            "information",
            bins.SelectMany(
                _ => columns,
                (count, values) => MutualInformation.Of(values, data.Labels, 3, count)
            ),
            1e-8
        );
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void FilterBankCsp_ThenSelectionAndLda_MatchesSciPyAndScikitLearn(int classes)
    {
        var (training, unseen) = (Examples(4, 40, classes), Examples(5, 3, classes));
        var power = Fit(training, classes, pairs: 1);
        var all = new LabelledRows(
            [.. training.Select(one => power.Extract(one.Signals))],
            [.. training.Select(one => one.Label)],
            classes
        );
        var kept = MutualInformation.Best(Enumerable.Range(0, all.Features), all, bins: 4, count: 4);
        double[] Kept(double[] row) => Array.ConvertAll(kept, column => row[column]);
        var lda = LinearClassifier.FitLda(all with { Rows = Array.ConvertAll(all.Rows, Kept) });

        AssertMatches($"csp {classes}", power.Extract(unseen[0].Signals), 1e-5);
        AssertMatches(
            $"fbcsp {classes}",
            unseen.SelectMany(one => lda.Probabilities(Kept(power.Extract(one.Signals)), classes)),
            1e-5
        );
    }

    [Fact]
    public void FilterBankCsp_FlatAndRepeatedChannelsAndTooManyPairs_GivesFiniteFeaturesForHalfTheChannels()
    {
        var training = Examples(4, 12, 2);
        foreach (var (signals, _) in training)
        {
            signals.AsSpan(0, 128).CopyTo(signals.AsSpan(256));
            signals.AsSpan(384).Clear();
        }

        training.Add((new float[512], 0));
        var power = Fit(training, 2, pairs: 5);

        Assert.Equal(3 * 4, power.Extract(training[0].Signals).Length);
        Assert.All(training.SelectMany(one => power.Extract(one.Signals)), feature =>
            Assert.True(double.IsFinite(feature))
        );
    }

    private static BandPower Fit(List<(float[] Signals, int Label)> training, int classes, int pairs)
    {
        var bank = new FilterBank([new(4, 8), new(8, 20), new(20, 32)], new SignalShape(4, 128, classes, 64));
        var patterns = new CommonSpatialPatterns(bank);
        training.ForEach(one => patterns.Add(one.Signals, one.Label));
        return new BandPower(bank, patterns.Solve(pairs, () => { }));
    }
}
