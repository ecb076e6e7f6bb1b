using EegSearch.Protos;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Models;

internal sealed class SvmModel : SvmDefinition, IClassicalModel
{
    internal override string FeatureStep => WaveletEnergyStep.StepName;

    public IEnumerable<IClassifier> Fit(
        Settings settings,
        LabelledRows training,
        TrialSpec spec,
        Action advanced
    ) =>
        [
            SupportVectorMachine.Fit(
                training,
                KernelFunction.For(settings, training.Rows),
                settings.Get(Penalty),
                advanced
            ),
        ];

    public IClassifier Load(Settings settings, NamedArrays arrays, int features, int classes) =>
        SupportVectorMachine.Load(settings, arrays, features, classes);
}
