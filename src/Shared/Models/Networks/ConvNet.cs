using EegSearch.Shared.Datasets;
using EegSearch.Shared.Documents;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Models.Networks;

internal sealed class ConvNet : NetworkDefinition
{
    private static readonly Parameter<IReadOnlyList<int>> _filters = StructureParameters.Sizes(
        "filters",
        "Each block's filters",
        128,
        64,
        32,
        16,
        8
    );

    private static readonly Parameter<Extent> _kernel = new(
        "kernel",
        "Channels x samples in a filter",
        "such as 3x8",
        ValueShape.Word,
        "3x8",
        ReadKernel,
        value => ParseKernel(value.ToString())!.Value
    );

    private static readonly Parameter<Activation> _activation = StructureParameters.Activation(
        Activation.Relu
    );
    private static readonly Parameter<double> _dropout = StructureParameters.Dropout();
    private static readonly Parameter<double> _momentum = StructureParameters.NormMomentum();

    public override string Name => "convnet";

    public override string Summary =>
        "Plain 2-D ConvNet of any depth (Abibullaev, Dolzhikova and Zollanvari 2020)";

    public override IReadOnlyList<Parameter> Structure =>
        [_filters, _kernel, _activation, _dropout, _momentum];

    protected override IEnumerable<IEnumerable<Layer>> Branches(Settings settings, SignalShape example) =>
        [
            [
                .. settings
                    .Get(_filters)
                    .SelectMany((filters, index) => Block(settings, $"block{index + 1}", filters)),
                new Dropout("dropout", settings.Get(_dropout)),
            ],
        ];

    private static Layer[] Block(Settings settings, string name, int filters)
    {
        var kernel = settings.Get(_kernel);
        var padding = new Padding(kernel.Height / 2, kernel.Height / 2, kernel.Width / 2, kernel.Width / 2);
        return
        [
            new Convolution($"{name}_convolution", filters, kernel) { Padding = padding, Bias = true },
            new Norm($"{name}_norm", 1e-5, settings.Get(_momentum)),
            new Activate($"{name}_activation", settings.Get(_activation)),
            new Pooling($"{name}_pool", PoolKind.Max, new(1, 2)),
        ];
    }

    private static Value? ReadKernel(Field field)
    {
        if (field.Node is ScalarNode scalar && ParseKernel(scalar.Text) is { } kernel)
        {
            return kernel.ToString();
        }

        field.Refuse($"channels x samples, such as 3x8, each from 1 to {StructureParameters.Largest}");
        return null;
    }

    private static Extent? ParseKernel(string text) =>
        text.Split('x', 'X', '×') is [var first, var second]
        && Side(first) is { } height
        && Side(second) is { } width
            ? new Extent(height, width)
            : null;

    private static int? Side(string text) =>
        int.TryParse(text, out var side) && side is >= 1 and <= StructureParameters.Largest ? side : null;
}
