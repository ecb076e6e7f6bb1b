using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models.Networks;
using EegSearch.Shared.Parameters;
using TorchSharp.Modules;
using static TorchSharp.torch;
using Parameter = EegSearch.Shared.Parameters.Parameter;

namespace EegSearch.Training.Networks;

/// <summary>
/// EEG Conformer (Song and others 2023): the convolutions of the shallow ConvNet make tokens for a
/// transformer.
/// </summary>
internal sealed class Conformer : ModuleDefinition
{
    // The published 40 filters are 10 heads of this size.
    private const int HeadSize = 4;

    private static readonly Parameter<int> _heads = Parameter.Integer(
        "heads",
        "Attention heads. There are 4 filters for each",
        10,
        most: 64
    );
    private static readonly Parameter<int> _blocks = Parameter.Integer(
        "blocks",
        "Transformer blocks",
        6,
        most: 32
    );
    private static readonly Parameter<int> _kernel = StructureParameters.Size(
        "kernel",
        "Samples in a temporal filter",
        25
    );
    private static readonly Parameter<int> _pool = StructureParameters.Size(
        "pool",
        "Steps that are averaged into a token",
        75
    );
    private static readonly Parameter<int> _stride = StructureParameters.Size(
        "pool_stride",
        "Steps between tokens",
        15
    );
    private static readonly Parameter<double> _dropout = StructureParameters.Dropout();
    private static readonly Parameter<double> _momentum = StructureParameters.NormMomentum();

    public override string Name => "conformer";

    public override string Summary =>
        "EEG Conformer: convolutions, then a transformer (Song and others 2023)";

    public override IReadOnlyList<Parameter> Structure =>
        [_heads, _blocks, _kernel, _pool, _stride, _dropout, _momentum];

    public override nn.Module<Tensor, Tensor> Build(Settings settings, SignalShape example) =>
        new Net(settings, example);

    // The two convolutions do most of the work.
    public override double Cost(Settings settings, SignalShape example) =>
        3.0
        * example.Channels
        * example.Samples
        * HeadSize
        * settings.Get(_heads)
        * (settings.Get(_kernel) + (HeadSize * settings.Get(_heads)));

    protected override int MinSamples(Settings settings) => settings.Get(_kernel) + settings.Get(_pool) - 1;

    private sealed class Net : nn.Module<Tensor, Tensor>
    {
        private readonly Sequential _embedding;
        private readonly Sequential _transformer = nn.Sequential();
        private readonly Sequential _head;

        public Net(Settings settings, SignalShape example)
            : base(nameof(Conformer))
        {
            var (heads, dropout) = (settings.Get(_heads), settings.Get(_dropout));
            var (kernel, pool, stride, width) = (
                settings.Get(_kernel),
                settings.Get(_pool),
                settings.Get(_stride),
                heads * HeadSize
            );
            _embedding = nn.Sequential(
                ("temporal", nn.Conv2d(1, width, (1, kernel))),
                ("spatial", nn.Conv2d(width, width, (example.Channels, 1))),
                ("norm", nn.BatchNorm2d(width, momentum: settings.Get(_momentum))),
                ("activation", nn.ELU()),
                ("pool", nn.AvgPool2d((1, pool), (1, stride))),
                ("dropout", nn.Dropout(dropout)),
                ("projection", nn.Conv2d(width, width, 1))
            );
            for (var block = 1; block <= settings.Get(_blocks); block++)
            {
                _transformer.append(
                    $"attention{block}",
                    new Residual(
                        nn.Sequential(
                            ("norm", nn.LayerNorm([width])),
                            ("heads", new SelfAttention(width, heads, HeadSize, dropout)),
                            ("dropout", nn.Dropout(dropout))
                        )
                    )
                );
                _transformer.append(
                    $"feed_forward{block}",
                    new Residual(
                        nn.Sequential(
                            ("norm", nn.LayerNorm([width])),
                            ("expansion", nn.Linear(width, 4 * width)),
                            ("activation", nn.GELU()),
                            ("expansion_dropout", nn.Dropout(dropout)),
                            ("contraction", nn.Linear(4 * width, width)),
                            ("dropout", nn.Dropout(dropout))
                        )
                    )
                );
            }

            var tokens = ((example.Samples - kernel + 1 - pool) / stride) + 1;
            _head = nn.Sequential(
                ("first", nn.Linear((long)tokens * width, 256)),
                ("first_activation", nn.ELU()),
                ("first_dropout", nn.Dropout(dropout)),
                ("second", nn.Linear(256, 32)),
                ("second_activation", nn.ELU()),
                // The published rates are 0.5 and 0.3.
                ("second_dropout", nn.Dropout(0.6 * dropout)),
                ("classifier", nn.Linear(32, example.Classes))
            );
            register_module("embedding", _embedding);
            register_module("transformer", _transformer);
            register_module("head", _head);
        }

        public override Tensor forward(Tensor input) =>
            _head.call(
                _transformer.call(_embedding.call(input.unsqueeze(1)).squeeze(2).transpose(1, 2)).flatten(1)
            );
    }
}
