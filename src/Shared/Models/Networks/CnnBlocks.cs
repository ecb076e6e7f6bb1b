using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models.Networks;

/// <summary>
/// The blocks that cnn, cnn-lstm and cnn-gru begin with. The paper's 5x5 kernels slide over a width of one, so only
/// one column of each meets data: these are that column.
/// </summary>
internal sealed class CnnBlocks(params int[] filters)
{
    private static readonly Parameter<int> _kernel = StructureParameters.Size(
        "kernel",
        "Steps in a filter",
        5
    );
    private static readonly Parameter<int> _pool = StructureParameters.Size(
        "pool",
        "Steps in each max pool",
        3
    );
    private static readonly Parameter<Activation> _activation = StructureParameters.Activation();
    private static readonly Parameter<double> _dropout = StructureParameters.Dropout();
    private static readonly Parameter<double> _momentum = StructureParameters.NormMomentum();

    private readonly Parameter<IReadOnlyList<int>> _filters = StructureParameters.Sizes(
        "filters",
        "Each block's filters",
        filters
    );

    public static Arrange ChannelsAsPlanes { get; } = new("arrange", Axis.Channels, Axis.One, Axis.Time);

    public IReadOnlyList<Parameter> Parameters =>
        [_filters, _kernel, _pool, _activation, _dropout, _momentum];

    public IEnumerable<Layer> Layers(Settings settings) =>
        [
            ChannelsAsPlanes,
            .. settings
                .Get(_filters)
                .SelectMany((count, index) => Block(settings, $"block{index + 1}", count)),
        ];

    private static Layer[] Block(Settings settings, string name, int count) =>
        [
            new Convolution($"{name}_convolution", count, new(1, settings.Get(_kernel)))
            {
                Bias = true,
            }.Same(),
            new Activate($"{name}_activation", settings.Get(_activation)),
            new Pooling($"{name}_pool", PoolKind.Max, new(1, settings.Get(_pool))) { RoundUp = true },
            new Norm($"{name}_norm", 1e-3, settings.Get(_momentum)),
            new Dropout($"{name}_dropout", settings.Get(_dropout)),
        ];
}
