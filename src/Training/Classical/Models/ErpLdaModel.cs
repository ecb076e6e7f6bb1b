using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Models;

internal sealed class ErpLdaModel : ClassicalModel
{
    private const int MaxFeatures = 5000;

    public override string Name => "erp-lda";

    public override string Summary =>
        "Shrinkage LDA on the means of bins of time, for ERPs (Blankertz and others 2011)";

    internal override string FeatureStep => TimeBinStep.StepName;

    protected override IReadOnlyList<Parameter> Own => [TimeBinStep.Bin, TrainingParameters.ClassWeights];

    public override string? Problem(Settings settings, SignalShape example) =>
        (long)example.Channels * TimeBinStep.BinsOf(settings, example) is > MaxFeatures and var features
            ? $"{Name} would have {features:N0} features, over the limit of {MaxFeatures:N0}. Use a longer 'bin', a 'crop' or fewer 'channels'."
            : null;

    public override IClassifier Load(Settings settings, NamedArrays arrays, int features, int classes) =>
        LinearClassifier.Load(LinearClassifier.Lda, arrays, features, classes);

    protected override IClassifier Fit(Settings settings, LabelledRows training, Action advanced) =>
        LinearClassifier.Of(
            ShrinkageLda.FitWithRidge(training.Rows, training.Labels),
            WeightsOf(settings, training)
        );
}
