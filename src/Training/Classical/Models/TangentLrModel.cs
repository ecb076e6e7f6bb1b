using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Models;

internal sealed class TangentLrModel : CovarianceModel
{
    public override string Name => "tangent-lr";

    public override string Summary =>
        "Logistic regression on the tangent vectors of covariances (Barachant and others 2012)";

    internal override string FeatureStep => TangentSpaceStep.StepName;

    protected override IReadOnlyList<Parameter> Own =>
        [.. BandCovariances.Parameters, Penalty, TrainingParameters.ClassWeights];

    public override IClassifier Load(Settings settings, NamedArrays arrays, int features, int classes) =>
        LinearClassifier.Load(LinearClassifier.Logistic, arrays, features, classes);

    protected override IClassifier Fit(Settings settings, LabelledRows training, Action advanced) =>
        FitLogistic(settings, training, standardizes: false, advanced);
}
