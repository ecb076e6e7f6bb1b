using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical;
using EegSearch.Training.Tests.Steps;

namespace EegSearch.Training.Tests.Classical;

public sealed class SharedWorkTests : IDisposable
{
    private const string Fbcsp = "model=fbcsp-lda bands=[\"6-10\"]";

    private readonly Rhythms _data = new();

    public void Dispose() => _data.Dispose();

    [Fact]
    public void Forest_ScoredOnTheWayToALargerOne_EqualsItTrainedAlone()
    {
        int[] stops = [2, 7, 20];

        var shared = _data.Run(_data.Spec("model=random-forest", stops)).Result.Curve;

        Assert.Equal(
            stops.Select(stop => _data.Run(_data.Spec("model=random-forest", stop)).Result.Curve[0]),
            shared
        );
        Assert.Equal(stops, shared.Select(point => point.Epoch));
        Assert.Distinct(shared.Select(point => point.Validation.Loss));
    }

    [Theory]
    [InlineData("model=svm kernel=linear", "gamma=0.1", "gamma=10", true)]
    [InlineData("model=svm kernel=rbf", "gamma=0.1", "gamma=10", false)]
    [InlineData("model=svm kernel=rbf", "degree=2", "degree=4", true)]
    [InlineData("model=svm kernel=poly", "degree=2", "degree=4", false)]
    [InlineData("model=random-forest", "max_features=20", "max_features=21", true)]
    [InlineData("model=random-forest", "max_features=0", "max_features=4", true)]
    [InlineData(Fbcsp, "filter_pairs=2", "filter_pairs=7", true)]
    [InlineData(Fbcsp, "filter_pairs=1", "filter_pairs=2", false)]
    public void Settings_AreUnified_JustWhenTheyTrainAlike(
        string common,
        string first,
        string second,
        bool alike
    )
    {
        Assert.Equal(alike, Unified(first).Equals(Unified(second)));
        Assert.Equal(alike, AsWritten(first).Equals(AsWritten(second)));

        Settings Unified(string own) =>
            ModelCatalog
                .Of(Rhythms.Parse(common))
                .FitTo(Rhythms.Parse($"{common} {own}"), _data.Dataset.Table.Shape);

        Protos.TrialResult AsWritten(string own)
        {
            var spec = _data.Spec(common, 1);

            // One wrong label keeps the probabilities from rounding to 0 and 1.
            spec.Fold.Train.Labels[0] = 1;
            var value = Value.From(System.Text.Json.JsonElement.Parse(own.Split('=')[1]));
            spec.Settings = Settings.FromJson(spec.Settings).With(own.Split('=')[0], value).ToJson();
            return _data.Run(spec).Result;
        }
    }

    [Fact]
    public void Cache_OtherCandidateOnTheSameFold_ReusesFeaturesUntilTheyAreCrowdedOut()
    {
        FoldFeatures Get(FeatureCache cache, string settings) =>
            cache.Get(
                Rhythms.Pipeline(settings),
                _data.Dataset,
                new Protos.Fold { Train = _data.Part(0, 40), Validation = _data.Part(40, 8) },
                1,
                () => { }
            );
        var (roomy, tight) = (new FeatureCache(1 << 20), new FeatureCache(1));
        var (kept, dropped) = (Get(roomy, "model=svm"), Get(tight, "model=svm"));

        Assert.Same(
            Get(roomy, $"{Fbcsp} filter_pairs=1"),
            Get(roomy, $"{Fbcsp} filter_pairs=5 bins=8 features=3")
        );
        Assert.Same(kept, Get(roomy, "model=random-forest leaf_size=3"));
        Assert.Same(Get(tight, Fbcsp), Get(tight, Fbcsp));
        Assert.NotSame(dropped, Get(tight, "model=svm"));
    }

    [Theory]
    [InlineData(1, 128, "at least 2 channels")]
    [InlineData(4, 64, "28-40 Hz reaches beyond 32 Hz")]
    public void Problem_FilterBankCannotWork_SaysWhy(int channels, double rate, string expected) =>
        Assert.Contains(
            expected,
            new FbcspLdaDefinition().Problem(Settings.Empty, new SignalShape(channels, 256, 2, rate))
        );
}
