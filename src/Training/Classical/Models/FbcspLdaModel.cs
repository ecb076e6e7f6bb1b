using EegSearch.Protos;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Models;

internal sealed class FbcspLdaModel : FbcspLdaDefinition, IClassicalModel
{
    internal override string FeatureStep => FilterBankCspStep.StepName;

    public IEnumerable<IClassifier> Fit(
        Settings settings,
        LabelledRows training,
        TrialSpec spec,
        Action advanced
    ) => [LinearClassifier.FitLda(training)];

    public IClassifier Load(Settings settings, NamedArrays arrays, int features, int classes) =>
        LinearClassifier.Load(LinearClassifier.Lda, arrays, features, classes);
}
