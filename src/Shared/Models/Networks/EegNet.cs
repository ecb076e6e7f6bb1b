using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models.Networks;

internal sealed class EegNet : NetworkDefinition
{
    private static readonly Parameter<int> _filters = StructureParameters.Size(
        "filters",
        "Temporal filters",
        8
    );
    private static readonly Parameter<int> _kernel = StructureParameters.Size(
        "kernel",
        "Samples in a temporal filter",
        64
    );
    private static readonly Parameter<int> _pointwise = StructureParameters.Size(
        "pointwise",
        "Filters of the separable convolution",
        16
    );
    private static readonly Parameter<int> _separable = StructureParameters.Size(
        "separable_kernel",
        "Steps in a separable filter",
        16
    );

    public override string Name => "eegnet";

    public override string Summary =>
        "EEGNet: temporal, depthwise spatial and separable convolutions (Lawhern and others 2018)";

    public override IReadOnlyList<Parameter> Structure =>
        [_filters, _kernel, _pointwise, _separable, .. EegNetBody.CommonParameters];

    protected override double ClassifierMaxNorm => EegNetBody.ClassifierMaxNorm;

    protected override IEnumerable<IEnumerable<Layer>> Branches(Settings settings, SignalShape example)
    {
        var body = new EegNetBody(
            settings.Get(_filters),
            settings.Get(_kernel),
            settings.Get(_pointwise),
            settings.Get(_separable)
        );
        return [body.Layers(settings, example.Channels)];
    }
}
