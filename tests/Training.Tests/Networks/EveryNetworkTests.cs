using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Scoring;
using EegSearch.Training.Saving;

namespace EegSearch.Training.Tests.Networks;

/// <summary>One suite over the catalog: a network that is registered but missing here fails it.</summary>
public sealed class EveryNetworkTests : IDisposable
{
    private static readonly Dictionary<string, string> _small = new()
    {
        ["eegnet"] = "kernel=16",
        ["shallow"] = "filters=8 kernel=9 pool=15 pool_stride=5",
        ["deep"] = "filters=[6,8,10] kernel=5 pool=2",
        ["eegnet-fusion"] = "filters=[2,3,4] kernel=[8,15,24] pointwise=[5]",
        ["convnet"] = "filters=[6,4]",
        ["shape-cnn"] = "filters=[6,5] kernel=[6,3] separable_kernel=[3] dropout=0.2",
        ["cnn"] = "filters=[6,9]",
        ["lstm"] = "units=[7,6] dropout=0.1",
        ["cnn-lstm"] = "filters=[6,9] steps=5 dropout=0.2 recurrent_dropout=0.1",
        ["cnn-gru"] = "filters=[6,9] steps=5 units=7 dropout=0.2 recurrent_dropout=0.1",
    };

    private readonly Rhythms _data = new();

    public static TheoryData<string> Networks =>
        [.. ModelCatalog.All.Where(model => model.IsNetwork).Select(model => model.Name)];

    public static string Small(string model) =>
        $"model={model} batch_size=16 learning_rate=0.01 {_small[model]}";

    public void Dispose() => _data.Dispose();

    [Theory]
    [MemberData(nameof(Networks))]
    public void Run_OnRhythms_LearnsThem(string model)
    {
        var spec = _data.Spec(Small(model), 20);

        var result = _data.Run(spec).Result;

        Assert.InRange(
            Scorer.Score([.. result.Test.Probabilities], spec.Fold.Test.Labels, 2).Accuracy,
            0.9,
            1
        );
        Assert.True(result.Curve[^1].TrainLoss < result.Curve[0].TrainLoss);
    }

    [Theory]
    [MemberData(nameof(Networks))]
    public void Run_AfterAnotherTrial_DependsOnItsSeedAlone(string model)
    {
        var spec = _data.Spec(Small(model) + " augment=noise", 2);
        var other = spec.Clone();
        other.Seed = 2;

        var (first, between, again) = (_data.Run(spec), _data.Run(other), _data.Run(spec));

        Assert.Equal(first.Result, again.Result);
        Assert.Equal(first.Model, again.Model);
        Assert.NotEqual(first.Result, between.Result);
    }

    [Theory]
    [MemberData(nameof(Networks))]
    public void Predict_FromTheSavedModel_GivesTheReportedProbabilities(string model)
    {
        var spec = _data.Spec(
            Small(model) + " window=0.75 stride=0.125 channels=[\"E2\",\"E1\"] keep=best-loss",
            2
        );
        var output = _data.Run(spec);

        var saved = SavedModel.Load(output.Model!);

        Assert.Equal(output.Result.Test.Probabilities, saved.Predict(_data.Signals(spec.Fold.Test)));
        Assert.Equal(
            output.Result.Test.Probabilities.TakeLast(2),
            saved.Predict(_data.Signals(spec.Fold.Test)[^1..])
        );
    }

    [Theory]
    [MemberData(nameof(Networks))]
    public void Run_StoppedAndResumed_EqualsAnUndisturbedRun(string model)
    {
        var spec = _data.Spec(Small(model) + " keep=best-accuracy augment=noise", 4);
        var (before, after) = (new Watcher(stopAfter: 2), new Watcher());

        Assert.Null(new TrialRunner("cpu").Run(spec, _data.Dataset, null, before));
        var resumed = _data.Run(spec, before.Checkpoint, after);

        var undisturbed = _data.Run(spec);
        Assert.Equal([3, 4], after.Epochs);
        Assert.Equal(undisturbed.Result, resumed.Result);
        Assert.Equal(undisturbed.Model, resumed.Model);
    }

    [Theory]
    [MemberData(nameof(Networks))]
    public void Run_OnOneSample_TrainsOrSaysHowManyAreNeeded(string model)
    {
        var settings = Rhythms.Parse(Small(model));
        var definition = ModelCatalog.Of(settings);
        var least = Enumerable
            .Range(1, 64)
            .First(samples => definition.Problem(settings, new SignalShape(4, samples, 2, 64)) is null);

        Assert.Single(_data.Run(Cropped(least)).Result.Curve);
        if (least > 1)
        {
            Assert.Contains(
                $"at least {least} samples",
                Assert.Throws<InputException>(() => _data.Run(Cropped(1))).Message
            );
        }

        Protos.TrialSpec Cropped(int samples) =>
            _data.Spec($"{Small(model)} crop=[0,{samples / Rhythms.Rate}]", 1);
    }
}
