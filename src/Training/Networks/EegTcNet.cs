using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models.Networks;
using EegSearch.Shared.Parameters;
using TorchSharp.Modules;
using static TorchSharp.torch;
using Parameter = EegSearch.Shared.Parameters.Parameter;

namespace EegSearch.Training.Networks;

/// <summary>
/// EEG-TCNet (Ingolfsson and others 2020), in the version of Altaheri and others (2023): EEGNet's convolutions, then
/// a temporal convolutional network (TCN) whose last step is classified.
/// </summary>
internal sealed class EegTcNet : ModuleDefinition
{
    private const int SeparableKernel = 16;
    private const double NormEpsilon = 1e-3;

    private static readonly Parameter<int> _filters = StructureParameters.Size(
        "filters",
        "Temporal filters",
        8
    );
    private static readonly Parameter<int> _kernel = StructureParameters.Size(
        "kernel",
        "Samples in a temporal filter",
        32
    );
    private static readonly Parameter<int> _depth = StructureParameters.Size(
        "depth",
        "Spatial filters for each temporal filter",
        2
    );
    private static readonly Parameter<int> _pool = StructureParameters.Size(
        "pool",
        "Steps in each of the two average pools",
        8
    );
    private static readonly Parameter<double> _dropout = StructureParameters.Dropout(0.2);
    private static readonly Parameter<int> _tcnFilters = StructureParameters.Size(
        "tcn_filters",
        "Filters of each causal convolution",
        12
    );
    private static readonly Parameter<int> _tcnKernel = Parameter.Integer(
        "tcn_kernel",
        "Steps in a causal filter",
        4,
        most: 64
    );
    private static readonly Parameter<int> _tcnBlocks = Parameter.Integer(
        "tcn_blocks",
        "Residual blocks. Together they see the last 1 + 2 (tcn_kernel - 1) (2^tcn_blocks - 1) pooled steps",
        2,
        most: 10
    );
    private static readonly Parameter<double> _tcnDropout = Parameter.Real(
        "tcn_dropout",
        "The share of values dropped in the residual blocks",
        0.3,
        0,
        0.99
    );
    private static readonly Parameter<double> _momentum = StructureParameters.NormMomentum();

    public override string Name => "eeg-tcnet";

    public override string Summary =>
        "EEG-TCNet: EEGNet, then residual blocks of causal convolutions (Ingolfsson and others 2020)";

    public override IReadOnlyList<Parameter> Structure =>
        [
            _filters,
            _kernel,
            _depth,
            _pool,
            _dropout,
            _tcnFilters,
            _tcnKernel,
            _tcnBlocks,
            _tcnDropout,
            _momentum,
        ];

    public override nn.Module<Tensor, Tensor> Build(Settings settings, SignalShape example) =>
        new Net(settings, example);

    public override double MaxNorm(string weight) =>
        weight switch
        {
            "eegnet.spatial.weight" => 1,
            "classifier.weight" => 0.25,
            _ => 0,
        };

    // The temporal filters do nearly all of the work.
    public override double Cost(Settings settings, SignalShape example) =>
        3.0 * example.Channels * example.Samples * settings.Get(_filters) * settings.Get(_kernel);

    protected override int MinSamples(Settings settings) => settings.Get(_pool) * settings.Get(_pool);

    private sealed class Net : nn.Module<Tensor, Tensor>
    {
        private readonly Sequential _eegnet;
        private readonly Sequential _tcn = nn.Sequential();
        private readonly Linear _classifier;

        public Net(Settings settings, SignalShape example)
            : base(nameof(EegTcNet))
        {
            var (filters, kernel, pool) = (
                settings.Get(_filters),
                settings.Get(_kernel),
                settings.Get(_pool)
            );
            var (planes, momentum) = (filters * settings.Get(_depth), settings.Get(_momentum));
            _eegnet = nn.Sequential(
                ("temporal_padding", SamePadding(kernel)),
                ("temporal", nn.Conv2d(1, filters, (1, kernel), bias: false)),
                ("temporal_norm", nn.BatchNorm2d(filters, NormEpsilon, momentum)),
                ("spatial", nn.Conv2d(filters, planes, (example.Channels, 1), groups: filters, bias: false)),
                ("spatial_norm", nn.BatchNorm2d(planes, NormEpsilon, momentum)),
                ("spatial_activation", nn.ELU()),
                ("spatial_pool", nn.AvgPool2d((1, pool))),
                ("spatial_dropout", nn.Dropout(settings.Get(_dropout))),
                ("separable_padding", SamePadding(SeparableKernel)),
                ("separable", nn.Conv2d(planes, planes, (1, SeparableKernel), groups: planes, bias: false)),
                ("pointwise", nn.Conv2d(planes, planes, 1, bias: false)),
                ("separable_norm", nn.BatchNorm2d(planes, NormEpsilon, momentum)),
                ("separable_activation", nn.ELU()),
                ("separable_pool", nn.AvgPool2d((1, pool))),
                ("separable_dropout", nn.Dropout(settings.Get(_dropout)))
            );
            for (var block = 0; block < settings.Get(_tcnBlocks); block++)
            {
                var inputs = block == 0 ? planes : settings.Get(_tcnFilters);
                _tcn.append($"block{block + 1}", new ResidualBlock(settings, inputs, dilation: 1 << block));
            }

            _classifier = nn.Linear(settings.Get(_tcnFilters), example.Classes);
            register_module("eegnet", _eegnet);
            register_module("tcn", _tcn);
            register_module("classifier", _classifier);

            // The weights start as they do in Keras, in which the network was published.
            foreach (var (name, weight) in named_parameters())
            {
                _ =
                    weight.dim() > 1 && name.Contains("causal", StringComparison.Ordinal)
                        ? nn.init.kaiming_uniform_(weight)
                    : weight.dim() > 1 ? nn.init.xavier_uniform_(weight)
                    : name.EndsWith("bias", StringComparison.Ordinal) ? nn.init.zeros_(weight)
                    : weight;
            }
        }

        public override Tensor forward(Tensor input)
        {
            var steps = _eegnet.call(input.unsqueeze(1)).squeeze(2);
            return _classifier.call(_tcn.call(steps).select(2, -1));
        }

        private static ZeroPad2d SamePadding(int kernel) =>
            nn.ZeroPad2d(((kernel - 1) / 2, kernel / 2, 0, 0));
    }

    /// <summary>Two causal, dilated convolutions, whose output is added to the block's input.</summary>
    private sealed class ResidualBlock : nn.Module<Tensor, Tensor>
    {
        private readonly Sequential _body = nn.Sequential();
        private readonly nn.Module<Tensor, Tensor> _shortcut;
        private readonly ELU _activation = nn.ELU();

        public ResidualBlock(Settings settings, int inputs, int dilation)
            : base(nameof(ResidualBlock))
        {
            var (filters, kernel) = (settings.Get(_tcnFilters), settings.Get(_tcnKernel));
            foreach (var layer in (int[])[1, 2])
            {
                _body.append($"padding{layer}", nn.ConstantPad1d(((kernel - 1) * dilation, 0), 0));
                _body.append(
                    $"causal{layer}",
                    nn.Conv1d(layer == 1 ? inputs : filters, filters, kernel, dilation: dilation)
                );
                _body.append($"norm{layer}", nn.BatchNorm1d(filters, NormEpsilon, settings.Get(_momentum)));
                _body.append($"activation{layer}", nn.ELU());
                _body.append($"dropout{layer}", nn.Dropout(settings.Get(_tcnDropout)));
            }

            _shortcut = inputs == filters ? nn.Identity() : nn.Conv1d(inputs, filters, 1);
            register_module("body", _body);
            register_module("shortcut", _shortcut);
            register_module("activation", _activation);
        }

        public override Tensor forward(Tensor input) =>
            _activation.call(_body.call(input) + _shortcut.call(input));
    }
}
