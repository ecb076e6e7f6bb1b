using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Models;

internal sealed class MdmModel : CovarianceModel
{
    public override string Name => "mdm";

    public override string Summary =>
        "Minimum Riemannian distance to each class's mean covariance (Barachant and others 2012)";

    internal override string FeatureStep => CovarianceStep.StepName;

    protected override IReadOnlyList<Parameter> Own => BandCovariances.Parameters;

    public override IClassifier Load(Settings settings, NamedArrays arrays, int features, int classes) =>
        MinimumDistanceToMean.Load(arrays, features, SizeOf(settings, features), classes);

    protected override IClassifier Fit(Settings settings, LabelledRows training, Action advanced) =>
        MinimumDistanceToMean.Fit(training, SizeOf(settings, training.Features), advanced);

    private static int SizeOf(Settings settings, int features) =>
        (int)Math.Round(Math.Sqrt((double)features / BandCovariances.CountOf(settings)));
}
