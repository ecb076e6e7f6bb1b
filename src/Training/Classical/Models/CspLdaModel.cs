using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Models;

internal sealed class CspLdaModel : ClassicalModel
{
    public override string Name => "csp-lda";

    public override string Summary => "Common spatial patterns with LDA (Ramoser and others 2000)";

    internal override string FeatureStep => CspStep.StepName;

    protected override IReadOnlyList<Parameter> Own => [CspStep.Filters, TrainingParameters.ClassWeights];

    public override IClassifier Load(Settings settings, NamedArrays arrays, int features, int classes) =>
        LinearClassifier.Load(LinearClassifier.Lda, arrays, features, classes);

    protected override IClassifier Fit(Settings settings, LabelledRows training, Action advanced) =>
        LinearClassifier.Of(
            ShrinkageLda.FitWithoutShrinkage(training.Rows, training.Labels),
            WeightsOf(settings, training)
        );
}
