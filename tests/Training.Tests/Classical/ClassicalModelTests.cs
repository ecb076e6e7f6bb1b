using EegSearch.Protos;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;
using EegSearch.Training.Classical;
using EegSearch.Training.Saving;
using EegSearch.Training.Steps;
using EegSearch.Training.Tests.Steps;

namespace EegSearch.Training.Tests.Classical;

/// <summary>What classical models must do beyond the contract of every step.</summary>
public sealed class ClassicalModelTests : IDisposable
{
    private readonly Rhythms _data = new(classes: 3);

    // Each class has the same rhythm here, and CCA tells classes by their rhythms alone.
    public static TheoryData<string> Models =>
        [
            .. Registry
                .Steps.Models.Where(model => !model.IsNetwork && model.Name != "cca")
                .Select(model => model.Name),
        ];

    internal static TrialSpec Spec(Rhythms data, string model, string more = "") =>
        data.Spec($"{Samples.Of(model)} {more}", model == "random-forest" ? 30 : 1);

    public void Dispose() => _data.Dispose();

    [Theory]
    [MemberData(nameof(Models))]
    public void Run_OnThreeClasses_LearnsThemAndReportsProgress(string model)
    {
        var (spec, watcher) = (Spec(_data, model), new Watcher());

        var result = _data.Run(spec, null, watcher).Result;

        Assert.InRange(
            Scorer.Score([.. result.Test.Probabilities], spec.Fold.Test.Labels, 3).Accuracy,
            0.9,
            1
        );
        Assert.InRange(Assert.Single(result.Curve).Validation.Accuracy, 0.9, 1);
        Assert.All(result.Test.Probabilities.Chunk(3), row => Assert.Equal(1, row.Sum(), 1e-6));
        Assert.Equal(spec.Stops, watcher.Epochs);
        Assert.True(watcher.Advances >= 96);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Run_AfterOtherTrials_EqualsTheTrialAlone(string model)
    {
        var reseeded = Spec(_data, model, "augment=noise");
        reseeded.Seed = 2;
        var relabelled = Spec(_data, model);
        relabelled.Fold.Train.Labels[0] = 1;
        string[] variants =
        [
            "",
            "augment=noise",
            "scale=example",
            "crop=[0,0.5]",
            model switch
            {
                "fbcsp-lda" => "filter_pairs=1",
                "svm" or "random-forest" => "levels=3",
                _ => "band=[6,10]",
            },
        ];
        TrialSpec[] specs = [.. variants.Select(more => Spec(_data, model, more)), reseeded, relabelled];
        var shared = new FeatureCache(1 << 20);

        var alone = Array.ConvertAll(specs, spec => Numbers(spec, _data, new FeatureCache(0)));
        var together = specs.Concat(specs).Select(spec => Numbers(spec, _data, shared));

        Assert.Equal([.. alone, .. alone], together);
        Assert.Equal(specs.Length, alone.Distinct().Count());
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Predict_OnWindowsOfSomeChannels_GivesTheReportedScores(string model)
    {
        var spec = Spec(_data, model, "window=0.75 stride=0.125 channels=[\"E2\",\"E1\",\"E3\"]");
        var output = _data.Run(spec);

        var saved = SavedModel.Load(output.Model!);

        Assert.Equal(output.Result.Test.Probabilities, saved.Predict(_data.Signals(spec.Fold.Test)));
        Assert.Equal(
            output.Result.Curve[0].Validation,
            Scorer.Score(saved.Predict(_data.Signals(spec.Fold.Validation)), spec.Fold.Validation.Labels, 3)
        );
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Run_OnOneOrTwoSegments_GivesUnseenClassesNothing(string model)
    {
        foreach (var count in new[] { 1, 2 })
        {
            var spec = Spec(_data, model);
            spec.Fold = new Fold { Train = _data.Part(1, count), Test = spec.Fold.Test };

            var output = _data.Run(spec);

            Assert.Null(Assert.Single(output.Result.Curve).Validation);
            Assert.All(output.Result.Test.Probabilities.Chunk(3), row =>
                Assert.Equal(1, row[1..(1 + count)].Sum(), 1e-6)
            );
            Assert.Equal(
                output.Result.Test.Probabilities,
                SavedModel.Load(output.Model!).Predict(_data.Signals(spec.Fold.Test))
            );
        }
    }

    private static string Numbers(TrialSpec spec, Rhythms data, FeatureCache cache)
    {
        var pipeline = Registry.Steps.PipelineOf(Settings.FromJson(spec.Settings));
        var output = new ClassicalEstimator(pipeline, cache).Train(
            new Trial(spec, pipeline, data.Dataset, new Watcher()),
            "cpu",
            null
        );
        return $"{output.Result.Curve[0].Validation} {output.Result.Test.Probabilities} {Convert.ToBase64String(output.Model!)}";
    }
}
