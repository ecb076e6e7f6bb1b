using EegSearch.Shared.Models.Networks;

namespace EegSearch.Shared.Models;

internal static class NetworkDefinitions
{
    public static IReadOnlyList<ModelDefinition> All { get; } =
    [
        new EegNet(),
        new Shallow(),
        new Deep(),
        new EegNetFusion(),
        new ConvNet(),
        new ShapeCnn(),
        new Cnn(),
        new Lstm(),
        new CnnRecurrent(Layers.Cell.Lstm),
        new CnnRecurrent(Layers.Cell.Gru),
    ];
}
