using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Training.Tests.Steps;

namespace EegSearch.Training.Tests.Networks;

public sealed class DefinitionTests
{
    // Shallow's and Deep's first sizes are published ones; the others are arithmetic on the papers' layers.
    [Theory]
    [InlineData("eegnet", 22, 1000, 4, 3_444)]
    [InlineData("eegnet", 6, 512, 6, 2_742)]
    [InlineData("eegnet", 64, 640, 2, 2_770)]
    [InlineData("shallow", 22, 1000, 4, 46_084)]
    [InlineData("shallow", 6, 512, 6, 17_446)]
    [InlineData("shallow", 64, 640, 2, 106_482)]
    [InlineData("deep", 22, 1000, 4, 282_879)]
    [InlineData("deep", 6, 512, 6, 268_481)]
    [InlineData("deep", 64, 640, 2, 304_727)]
    [InlineData("eegnet-fusion", 22, 1000, 4, 31_124)]
    [InlineData("eegnet-fusion", 6, 512, 6, 26_198)]
    [InlineData("eegnet-fusion", 64, 640, 2, 26_418)]
    [InlineData("convnet", 64, 120, 2, 269_034)]
    [InlineData("shape-cnn", 22, 1000, 2, 376_862)]
    [InlineData("cnn", 22, 500, 4, 53_354)]
    [InlineData("lstm", 22, 500, 4, 130_804)]
    [InlineData("cnn-lstm", 22, 500, 4, 94_604)]
    [InlineData("cnn-gru", 22, 500, 4, 244_396)]
    public void Build_WithDefaults_HasThePapersSize(
        string model,
        int channels,
        int samples,
        int classes,
        long parameters
    )
    {
        var settings = Rhythms.Parse($"model={model}");

        var network = ((NetworkDefinition)Registry.Steps.ModelOf(settings)).Build(
            settings,
            new SignalShape(channels, samples, classes, 250)
        );

        Assert.Equal(parameters, network.Parameters);
    }

    [Theory]
    [InlineData("model=shallow", 98, "at least 99 samples")]
    [InlineData("model=deep", 440, "at least 441 samples")]
    [InlineData("model=eegnet", 31, "at least 32 samples")]
    [InlineData("model=deep filters=[1,1,1,1] pool=4096", 500, "of any length")]
    [InlineData("model=eegnet-fusion filters=[4,8]", 500, "2 values for 'filters' but 3 for 'kernel'")]
    [InlineData("model=convnet filters=[4096,4096] kernel=4096x4096", 500, "over the limit")]
    [InlineData("model=eegnet filters=4096 pointwise=1", 5000, "layer temporal would give")]
    public void Problem_WithSettingsThatCannotTrain_SaysWhy(string text, int samples, string problem)
    {
        var settings = Rhythms.Parse(text);

        Assert.Contains(
            problem,
            Registry.Steps.ModelOf(settings).Problem(settings, new SignalShape(22, samples, 2, 250))
        );
    }

    [Theory]
    [InlineData("model=deep loss=nll", "loss=cross-entropy", true)]
    [InlineData("model=deep loss=nll", "loss=binary-cross-entropy", false)]
    [InlineData("model=shape-cnn input_shape=Tx1xC", "input_shape=TxC", true)]
    [InlineData("model=shape-cnn input_shape=Cx1xT", "input_shape=CxT", true)]
    [InlineData("model=shape-cnn input_shape=1xTxC", "input_shape=TxC", false)]
    [InlineData("model=eegnet-fusion pointwise=[16]", "pointwise=[16,16,16]", true)]
    [InlineData("model=cnn optimizer=adamw", "optimizer=adam", true)]
    [InlineData("model=cnn optimizer=adamw weight_decay=0.1", "optimizer=adam", false)]
    [InlineData("model=cnn", "stride=2 noise=3", true)]
    [InlineData("model=cnn", "augment=noise noise=0", true)]
    [InlineData("model=cnn window=1", "stride=1", true)]
    [InlineData("model=cnn window=1", "stride=0.5", false)]
    [InlineData("model=cnn augment=subsample", "noise=3", false)]
    public void Resolve_OfTwoSpellings_IsEqualOnlyWhereTheyTrainAlike(
        string text,
        string change,
        bool alike
    ) => Assert.Equal(alike, Rhythms.Parse(text).Equals(Rhythms.Parse($"{text} {change}")));
}
