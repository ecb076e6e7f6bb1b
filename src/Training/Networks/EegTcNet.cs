using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models.Networks;
using EegSearch.Shared.Parameters;
using TorchSharp.Modules;
using static EegSearch.Training.Networks.KerasStyle;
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

    private static readonly Parameter<double> _momentum = StructureParameters.NormMomentum();

    public override string Name => "eeg-tcnet";

    public override string Summary =>
        "EEG-TCNet: EEGNet, then residual blocks of causal convolutions (Ingolfsson and others 2020)";

    public override IReadOnlyList<Parameter> Structure =>
        [_filters, _kernel, _depth, _pool, _dropout, _tcnFilters, .. Tcn.Parameters, _momentum];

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
        private readonly Sequential _tcn;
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
            _tcn = Tcn.Build(settings, planes, settings.Get(_tcnFilters), momentum);

            _classifier = nn.Linear(settings.Get(_tcnFilters), example.Classes);
            register_module("eegnet", _eegnet);
            register_module("tcn", _tcn);
            register_module("classifier", _classifier);

            Initialize(this);
        }

        public override Tensor forward(Tensor input)
        {
            var steps = _eegnet.call(input.unsqueeze(1)).squeeze(2);
            return _classifier.call(_tcn.call(steps).select(2, -1));
        }
    }
}
