using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Models;

internal sealed class WaveletEnergyStep : FeatureStep
{
    public const string StepName = "wavelet-energy";

    public override string Name => StepName;

    public override string Summary =>
        "Each channel's relative energy at each level of a db4 wavelet transform";

    public override IReadOnlyList<Parameter> Parameters { get; } = [WaveletModelDefinition.Levels];

    public override IFeatureExtractor Load(Settings settings, NamedArrays fitted, SignalShape example) =>
        new WaveletEnergy(example.Channels, example.Samples, settings.Get(WaveletModelDefinition.Levels));
}
