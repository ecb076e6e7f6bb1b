using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models.Networks;

internal sealed class Deep : NetworkDefinition
{
    private static readonly Parameter<IReadOnlyList<int>> _filters = StructureParameters.Sizes(
        "filters",
        "Each block's filters",
        25,
        50,
        100,
        200
    );
    private static readonly Parameter<int> _kernel = StructureParameters.Size(
        "kernel",
        "Steps in a temporal filter",
        10
    );
    private static readonly Parameter<int> _pool = StructureParameters.Size(
        "pool",
        "Steps in each max pool",
        3
    );
    private static readonly Parameter<Activation> _activation = StructureParameters.Activation();
    private static readonly Parameter<double> _dropout = StructureParameters.Dropout();
    private static readonly Parameter<double> _momentum = StructureParameters.NormMomentum();

    public override string Name => "deep";

    public override string Summary =>
        "Deep ConvNet: four blocks of convolution and max pooling (Schirrmeister and others 2017)";

    public override IReadOnlyList<Parameter> Structure =>
        [_filters, _kernel, _pool, _activation, _dropout, _momentum];

    protected override double ClassifierMaxNorm => 0.5;

    protected override IEnumerable<IEnumerable<Layer>> Branches(Settings settings, SignalShape example) =>
        [
            settings
                .Get(_filters)
                .SelectMany((filters, index) => Block(settings, index + 1, filters, example.Channels)),
        ];

    private static IEnumerable<Layer> Block(Settings settings, int number, int filters, int channels)
    {
        var kernel = new Extent(1, settings.Get(_kernel));
        if (number == 1)
        {
            yield return new Convolution("temporal", filters, kernel) { Bias = true, MaxNorm = 2 };
            yield return new Convolution("spatial", filters, new(channels, 1)) { MaxNorm = 2 };
        }
        else
        {
            yield return new Dropout($"block{number}_dropout", settings.Get(_dropout));
            yield return new Convolution($"block{number}_convolution", filters, kernel) { MaxNorm = 2 };
        }

        yield return new Norm($"block{number}_norm", 1e-5, settings.Get(_momentum));
        yield return new Activate($"block{number}_activation", settings.Get(_activation));
        yield return new Pooling($"block{number}_pool", PoolKind.Max, new(1, settings.Get(_pool)));
    }
}
