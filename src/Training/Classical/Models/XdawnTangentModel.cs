using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Models;

internal sealed class XdawnTangentModel : ClassicalModel
{
    public override string Name => "xdawn-tangent";

    public override string Summary =>
        "Logistic regression on xDAWN covariances in the tangent space, for ERPs (Barachant 2014)";

    internal override string FeatureStep => XdawnStep.StepName;

    protected override IReadOnlyList<Parameter> Own =>
        [XdawnStep.Filters, Penalty, TrainingParameters.ClassWeights];

    public override Settings FitTo(Settings settings, SignalShape example) =>
        settings.With(XdawnStep.Filters.Name, Math.Min(example.Channels, settings.Get(XdawnStep.Filters)));

    public override string? Problem(Settings settings, SignalShape example) =>
        base.Problem(settings, example)
        ?? CovarianceProblem(
            2 * example.Classes * Math.Min(example.Channels, settings.Get(XdawnStep.Filters)),
            "Use fewer 'filters'."
        );

    public override IClassifier Load(Settings settings, NamedArrays arrays, int features, int classes) =>
        LinearClassifier.Load(LinearClassifier.Logistic, arrays, features, classes);

    protected override IClassifier Fit(Settings settings, LabelledRows training, Action advanced) =>
        FitLogistic(settings, training, standardizes: false, advanced);
}
