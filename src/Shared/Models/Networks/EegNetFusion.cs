using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models.Networks;

internal sealed class EegNetFusion : NetworkDefinition
{
    private static readonly Parameter<IReadOnlyList<int>> _filters = StructureParameters.Sizes(
        "filters",
        "Each branch's temporal filters",
        8,
        16,
        32
    );

    private static readonly Parameter<IReadOnlyList<int>> _kernel = StructureParameters.Sizes(
        "kernel",
        "Samples in each branch's temporal filters",
        64,
        96,
        128
    );

    private static readonly Parameter<IReadOnlyList<int>> _pointwise = StructureParameters.Sizes(
        "pointwise",
        "Filters of each branch's separable convolution",
        16,
        32,
        64
    );

    private static readonly Parameter<IReadOnlyList<int>> _separable = StructureParameters.Sizes(
        "separable_kernel",
        "Steps in each branch's separable filters",
        8,
        16,
        32
    );

    public override string Name => "eegnet-fusion";

    public override string Summary =>
        "EEGNet Fusion: three EEGNet bodies and one classifier (Roots, Muhammad and Muhammad 2020)";

    public override IReadOnlyList<Parameter> Structure => [.. MatchedLists, .. EegNetBody.CommonParameters];

    protected override double ClassifierMaxNorm => EegNetBody.ClassifierMaxNorm;

    protected override IReadOnlyList<Parameter<IReadOnlyList<int>>> MatchedLists =>
        [_filters, _kernel, _pointwise, _separable];

    protected override IEnumerable<IEnumerable<Layer>> Branches(Settings settings, SignalShape example) =>
        settings
            .Get(_filters)
            .Select(
                (filters, branch) =>
                    new EegNetBody(
                        filters,
                        settings.Get(_kernel)[branch],
                        settings.Get(_pointwise)[branch],
                        settings.Get(_separable)[branch]
                    ).Layers(settings, example.Channels, $"branch{branch + 1}_")
            );
}
