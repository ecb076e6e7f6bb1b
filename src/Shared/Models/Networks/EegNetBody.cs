using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models.Networks;

/// <summary>EEGNet without its classifier. Fusion has several.</summary>
internal sealed record EegNetBody(int Filters, int Kernel, int Pointwise, int SeparableKernel)
{
    public const double ClassifierMaxNorm = 0.25;

    private const double Epsilon = 1e-3;

    private static readonly Parameter<int> _depth = StructureParameters.Size(
        "depth",
        "Spatial filters for each temporal filter",
        2
    );
    private static readonly Parameter<int> _pool = StructureParameters.Size(
        "pool",
        "Samples in the first average pool",
        4
    );
    private static readonly Parameter<int> _secondPool = StructureParameters.Size(
        "second_pool",
        "Steps in the second average pool",
        8
    );
    private static readonly Parameter<Activation> _activation = StructureParameters.Activation();
    private static readonly Parameter<double> _dropout = StructureParameters.Dropout();
    private static readonly Parameter<double> _momentum = StructureParameters.NormMomentum();

    public static IReadOnlyList<Parameter> CommonParameters { get; } =
    [_depth, _pool, _secondPool, _activation, _dropout, _momentum];

    public IEnumerable<Layer> Layers(Settings settings, int channels, string prefix = "")
    {
        var mixed = Filters * settings.Get(_depth);
        var momentum = settings.Get(_momentum);
        return
        [
            new Convolution($"{prefix}temporal", Filters, new(1, Kernel)).Same(),
            new Norm($"{prefix}temporal_norm", Epsilon, momentum),
            new Convolution($"{prefix}spatial", mixed, new(channels, 1)) { Depthwise = true, MaxNorm = 1 },
            new Norm($"{prefix}spatial_norm", Epsilon, momentum),
            new Activate($"{prefix}spatial_activation", settings.Get(_activation)),
            new Pooling($"{prefix}spatial_pool", PoolKind.Average, new(1, settings.Get(_pool))),
            new Dropout($"{prefix}spatial_dropout", settings.Get(_dropout)),
            new Convolution($"{prefix}separable", mixed, new(1, SeparableKernel)) { Depthwise = true }.Same(),
            new Convolution($"{prefix}pointwise", Pointwise, new(1, 1)),
            new Norm($"{prefix}separable_norm", Epsilon, momentum),
            new Activate($"{prefix}separable_activation", settings.Get(_activation)),
            new Pooling($"{prefix}separable_pool", PoolKind.Average, new(1, settings.Get(_secondPool))),
            new Dropout($"{prefix}separable_dropout", settings.Get(_dropout)),
        ];
    }
}
