using EegSearch.Protos;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical;

/// <summary>How a model that classifies rows of features is fitted and loaded. Its definition names its feature step.</summary>
internal interface IClassicalModel
{
    /// <summary>A classifier for each of the spec's stops.</summary>
    IEnumerable<IClassifier> Fit(Settings settings, LabelledRows training, TrialSpec spec, Action advanced);

    IClassifier Load(Settings settings, NamedArrays arrays, int features, int classes);
}
