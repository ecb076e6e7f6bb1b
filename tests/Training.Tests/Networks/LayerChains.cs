using CsCheck;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models.Layers;

namespace EegSearch.Training.Tests.Networks;

/// <summary>Networks that nobody has written: any layers, in any order, in one or two branches.</summary>
internal static class LayerChains
{
    private static readonly Gen<Extent> _extent = Gen.Select(
        OneOf(1, 1, 2, 3),
        OneOf(1, 1, 2, 3, 6),
        (height, width) => new Extent(height, width)
    );

    private static readonly Gen<Layer> _convolution = Gen.Select(
        Gen.Int[1, 4],
        _extent,
        Gen.Bool,
        Gen.Bool,
        Gen.Int[0, 2],
        Gen.Int[0, 3].Array[4],
        Layer (filters, kernel, depthwise, bias, padding, sides) =>
            new Convolution("convolution", filters, kernel)
            {
                Depthwise = depthwise,
                Bias = bias,
                Padding = padding switch
                {
                    0 => default,
                    1 => Padding.Same(kernel),
                    _ => new(
                        sides[0] % kernel.Height,
                        sides[1] % kernel.Height,
                        sides[2] % kernel.Width,
                        sides[3]
                    ),
                },
            }
    );

    private static readonly Gen<Layer> _pooling = Gen.Select(
        Gen.Enum<PoolKind>(),
        _extent,
        _extent,
        Gen.Bool,
        Gen.Bool,
        Layer (kind, size, stride, overlaps, roundUp) =>
            new Pooling("pool", kind, size) { Stride = overlaps ? stride : size, RoundUp = roundUp }
    );

    private static readonly Gen<Layer> _layer = Gen.OneOf(
        _convolution,
        _convolution,
        _pooling,
        Gen.Enum<Activation>().Select(Layer (function) => new Activate("activation", function)),
        Gen.Select(Gen.Enum<Cell>(), Gen.Bool, Gen.Bool, Layer (cell, both, every) =>
            new Recurrent("recurrent", cell, 3) { Bidirectional = both, EveryStep = every }
        ),
        OneOf<Layer>(
            new Norm("norm", 1e-3, 0.1),
            new Dropout("dropout", 0.25),
            new Dense("dense", 4),
            new AsSteps("steps")
        )
    );

    private static readonly Gen<Layer[]> _branch = Gen.Select(
        Gen.Bool,
        Gen.Enum<Axis>().ArrayUnique[3],
        _layer.Array[1, 5],
        Layer[] (arranged, axes, layers) =>
            arranged ? [new Arrange("arrange", axes[0], axes[1], axes[2]), .. layers] : layers
    );

    /// <summary>The same networks every time. Gradients near a kink can differ, so a fresh draw could fail by chance.</summary>
    public static IEnumerable<Architecture> Networks(SignalShape example, int draws)
    {
        var (random, classifier) = (new PCG(1, 1), new Dense("classifier", example.Classes));
        return Enumerable
            .Range(0, draws)
            .Select(draw => _branch.Array[1, 2].Generate(random, null, out _))
            .Select(branches => Architecture.Place(example, branches.Select(Numbered), classifier))
            .OfType<Architecture>();
    }

    public static string Describe(Architecture network) =>
        string.Join('\n', network.Layers.Select(placed => $"{placed.Input}: {placed.Layer}"));

    private static Gen<T> OneOf<T>(params T[] choices) =>
        Gen.Int[0, choices.Length - 1].Select(index => choices[index]);

    private static IEnumerable<Layer> Numbered(Layer[] layers, int branch) =>
        layers.Select((layer, index) => layer with { Name = $"{layer.Name}{branch}_{index}" });
}
