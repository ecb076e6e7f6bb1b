using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models.Networks;
using EegSearch.Shared.Parameters;
using TorchSharp.Modules;
using static EegSearch.Training.Networks.KerasStyle;
using static TorchSharp.torch;
using Parameter = EegSearch.Shared.Parameters.Parameter;

namespace EegSearch.Training.Networks;

/// <summary>
/// EEG-Inception (Santamaría-Vázquez and others 2020), for ERPs: two blocks that each filter at three
/// scales of time.
/// </summary>
internal sealed class EegInception : ModuleDefinition
{
    private const int Scales = 3;

    // The four pools shorten an example by this factor together.
    private const int Pooled = 32;

    private static readonly Parameter<int> _filters = Parameter.Integer(
        "filters",
        "Temporal filters at each scale",
        8,
        least: 2,
        most: 512
    );
    private static readonly Parameter<int> _kernel = Parameter.Integer(
        "kernel",
        "Samples in the longest filter. The other two have a half and a quarter",
        64,
        least: 16,
        most: StructureParameters.Largest
    );
    private static readonly Parameter<int> _depth = StructureParameters.Size(
        "depth",
        "Spatial filters for each temporal filter",
        2
    );
    private static readonly Parameter<double> _dropout = StructureParameters.Dropout();
    private static readonly Parameter<double> _momentum = StructureParameters.NormMomentum();

    public override string Name => "eeg-inception";

    public override string Summary =>
        "EEG-Inception: filters at three scales of time, for ERPs (Santamaría-Vázquez and others 2020)";

    public override IReadOnlyList<Parameter> Structure => [_filters, _kernel, _depth, _dropout, _momentum];

    public override nn.Module<Tensor, Tensor> Build(Settings settings, SignalShape example) =>
        new Net(settings, example);

    // The first temporal filters do most of the work.
    public override double Cost(Settings settings, SignalShape example) =>
        5.0 * example.Channels * example.Samples * settings.Get(_filters) * settings.Get(_kernel);

    protected override int MinSamples(Settings settings) => Pooled;

    private sealed class Net : nn.Module<Tensor, Tensor>
    {
        private readonly Sequential _layers;

        public Net(Settings settings, SignalShape example)
            : base(nameof(EegInception))
        {
            var (filters, kernel) = (settings.Get(_filters), settings.Get(_kernel));
            var (planes, joined) = (filters * settings.Get(_depth), Scales * filters);
            _layers = nn.Sequential(
                (
                    "first",
                    new Inception(scale =>
                        nn.Sequential(
                            ("temporal", Temporal(1, filters, kernel >> scale, bias: true)),
                            (
                                "spatial",
                                Unit(
                                    1,
                                    nn.Conv2d(
                                        filters,
                                        planes,
                                        (example.Channels, 1),
                                        groups: filters,
                                        bias: false
                                    ),
                                    planes
                                )
                            )
                        )
                    )
                ),
                ("first_pool", nn.AvgPool2d((1, 4))),
                ("second", new Inception(scale => Temporal(Scales * planes, filters, kernel >> (scale + 2)))),
                ("second_pool", nn.AvgPool2d((1, 2))),
                ("third", Temporal(joined, joined / 2, 8)),
                ("third_pool", nn.AvgPool2d((1, 2))),
                ("fourth", Temporal(joined / 2, joined / 4, 4)),
                ("fourth_pool", nn.AvgPool2d((1, 2))),
                ("flatten", nn.Flatten()),
                ("classifier", nn.Linear(joined / 4 * (example.Samples / Pooled), example.Classes))
            );
            register_module("layers", _layers);
            Initialize(this);

            Sequential Temporal(int inputs, int outputs, int length, bool bias = false) =>
                Unit(length, nn.Conv2d(inputs, outputs, (1, length), bias: bias), outputs);

            Sequential Unit(int length, Conv2d convolution, int outputs) =>
                nn.Sequential(
                    ("padding", SamePadding(length)),
                    ("convolution", convolution),
                    ("norm", nn.BatchNorm2d(outputs, NormEpsilon, settings.Get(_momentum))),
                    ("activation", nn.ELU()),
                    ("dropout", nn.Dropout(settings.Get(_dropout)))
                );
        }

        public override Tensor forward(Tensor input) => _layers.call(input.unsqueeze(1));
    }

    /// <summary>A branch for each scale, whose planes are joined.</summary>
    private sealed class Inception : nn.Module<Tensor, Tensor>
    {
        private readonly Sequential[] _branches = new Sequential[Scales];

        public Inception(Func<int, Sequential> branchAt)
            : base(nameof(Inception))
        {
            for (var scale = 0; scale < Scales; scale++)
            {
                register_module($"scale{scale + 1}", _branches[scale] = branchAt(scale));
            }
        }

        public override Tensor forward(Tensor input) =>
            cat(Array.ConvertAll(_branches, branch => branch.call(input)), 1);
    }
}
