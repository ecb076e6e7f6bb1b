using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models.Networks;
using EegSearch.Shared.Parameters;
using TorchSharp.Modules;
using static EegSearch.Training.Networks.KerasStyle;
using static TorchSharp.torch;
using Parameter = EegSearch.Shared.Parameters.Parameter;

namespace EegSearch.Training.Networks;

/// <summary>
/// ATCNet (Altaheri and others 2023): convolutions like EEGNet's, and then for each of several windows
/// over their output its own attention, TCN and classifier. The windows' logits are averaged.
/// </summary>
internal sealed class AtcNet : ModuleDefinition
{
    private const int SecondKernel = 16;
    private const int HeadSize = 8;

    private static readonly Parameter<int> _filters = StructureParameters.Size(
        "filters",
        "Temporal filters",
        16
    );
    private static readonly Parameter<int> _kernel = StructureParameters.Size(
        "kernel",
        "Samples in a temporal filter",
        64
    );
    private static readonly Parameter<int> _depth = StructureParameters.Size(
        "depth",
        "Spatial filters for each temporal filter",
        2
    );
    private static readonly Parameter<int> _pool = StructureParameters.Size(
        "pool",
        "Steps in the first average pool",
        8
    );
    private static readonly Parameter<int> _secondPool = StructureParameters.Size(
        "second_pool",
        "Steps in the second average pool",
        7
    );
    private static readonly Parameter<int> _windows = Parameter.Integer(
        "attention_windows",
        "Windows over the pooled steps, each with weights of its own",
        5,
        most: 64
    );
    private static readonly Parameter<int> _heads = Parameter.Integer(
        "heads",
        "Attention heads of 8 values",
        2,
        most: 64
    );
    private static readonly Parameter<double> _dropout = StructureParameters.Dropout(0.3);
    private static readonly Parameter<double> _attentionDropout = Parameter.Real(
        "attention_dropout",
        "The share of attention weights dropped in training",
        0.5,
        0,
        0.99
    );
    private static readonly Parameter<double> _momentum = StructureParameters.NormMomentum();

    public override string Name => "atcnet";

    public override string Summary =>
        "ATCNet: convolutions, then attention and a TCN in sliding windows (Altaheri and others 2023)";

    public override IReadOnlyList<Parameter> Structure =>
        [
            _filters,
            _kernel,
            _depth,
            _pool,
            _secondPool,
            _windows,
            _heads,
            _dropout,
            _attentionDropout,
            .. Tcn.Parameters,
            _momentum,
        ];

    public override nn.Module<Tensor, Tensor> Build(Settings settings, SignalShape example) =>
        new Net(settings, example);

    public override double MaxNorm(string weight) =>
        weight.Split('.') switch
        {
            [.., "classifier", "weight"] => 0.25,
            [.., "temporal" or "spatial" or "second" or "causal1" or "causal2", "weight"] => 0.6,
            _ => 0,
        };

    // The temporal filters do most of the work.
    public override double Cost(Settings settings, SignalShape example) =>
        3.0 * example.Channels * example.Samples * settings.Get(_filters) * settings.Get(_kernel);

    protected override int MinSamples(Settings settings) =>
        settings.Get(_pool) * settings.Get(_secondPool) * settings.Get(_windows);

    private sealed class Net : nn.Module<Tensor, Tensor>
    {
        private readonly Sequential _convolutions;
        private readonly Branch[] _branches;

        public Net(Settings settings, SignalShape example)
            : base(nameof(AtcNet))
        {
            var (filters, kernel, momentum) = (
                settings.Get(_filters),
                settings.Get(_kernel),
                settings.Get(_momentum)
            );
            var planes = filters * settings.Get(_depth);
            _convolutions = nn.Sequential(
                ("temporal_padding", SamePadding(kernel)),
                ("temporal", nn.Conv2d(1, filters, (1, kernel), bias: false)),
                ("temporal_norm", nn.BatchNorm2d(filters, NormEpsilon, momentum)),
                ("spatial", nn.Conv2d(filters, planes, (example.Channels, 1), groups: filters, bias: false)),
                ("spatial_norm", nn.BatchNorm2d(planes, NormEpsilon, momentum)),
                ("spatial_activation", nn.ELU()),
                ("spatial_pool", nn.AvgPool2d((1, settings.Get(_pool)))),
                ("spatial_dropout", nn.Dropout(settings.Get(_dropout))),
                ("second_padding", SamePadding(SecondKernel)),
                ("second", nn.Conv2d(planes, planes, (1, SecondKernel), bias: false)),
                ("second_norm", nn.BatchNorm2d(planes, NormEpsilon, momentum)),
                ("second_activation", nn.ELU()),
                ("second_pool", nn.AvgPool2d((1, settings.Get(_secondPool)))),
                ("second_dropout", nn.Dropout(settings.Get(_dropout)))
            );
            register_module("convolutions", _convolutions);
            _branches = new Branch[settings.Get(_windows)];
            for (var window = 0; window < _branches.Length; window++)
            {
                register_module(
                    $"window{window + 1}",
                    _branches[window] = new Branch(settings, planes, example.Classes)
                );
            }

            Initialize(this);
        }

        public override Tensor forward(Tensor input)
        {
            var steps = _convolutions.call(input.unsqueeze(1)).squeeze(2).transpose(1, 2);
            var length = steps.shape[1] - _branches.Length + 1;
            return stack(
                    _branches.Select((branch, start) => branch.call(steps.narrow(1, start, length))).ToArray()
                )
                .mean([0]);
        }
    }

    private sealed class Branch : nn.Module<Tensor, Tensor>
    {
        private readonly Residual _attention;
        private readonly Sequential _tcn;
        private readonly Linear _classifier;

        public Branch(Settings settings, int planes, int classes)
            : base(nameof(Branch))
        {
            _attention = new Residual(
                nn.Sequential(
                    ("norm", nn.LayerNorm([planes], 1e-6)),
                    (
                        "heads",
                        new SelfAttention(
                            planes,
                            settings.Get(_heads),
                            HeadSize,
                            settings.Get(_attentionDropout)
                        )
                    ),
                    ("dropout", nn.Dropout(settings.Get(_dropout)))
                )
            );
            register_module("attention", _attention);
            register_module("tcn", _tcn = Tcn.Build(settings, planes, planes, settings.Get(_momentum)));
            register_module("classifier", _classifier = nn.Linear(planes, classes));
        }

        public override Tensor forward(Tensor input) =>
            _classifier.call(_tcn.call(_attention.call(input).transpose(1, 2)).select(2, -1));
    }
}
