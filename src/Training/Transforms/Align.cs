using System.Text;
using EegSearch.Kernels.Engines;
using EegSearch.Shared.Algebra;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Transforms;

/// <summary>
/// Multiplies each domain's examples by the inverse root of their mean covariance, band by band. Training
/// examples use their own domain's. For all others, <see cref="Adaptation"/> says which segments the mean
/// is taken over.
/// </summary>
internal sealed class Align : Transform
{
    private const string DomainsName = "align.domains";
    private const string WhitenersName = "align.whiteners";

    public override string Name => "align";

    public override string Summary =>
        "Whitens each person's session by its mean covariance (He and Wu 2020; Zanini and others 2018)";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [AdaptationParameters.Align, AdaptationParameters.Adapt, AdaptationParameters.Calibration];

    public override FittedOn FittedOn => FittedOn.Domain;

    public override bool IsUsed(Settings settings) =>
        settings.Get(AdaptationParameters.Align) != Alignment.None;

    public override string Methods(Settings settings) =>
        settings.Get(AdaptationParameters.Align) == Alignment.Euclidean
            ? "Euclidean alignment (He and Wu 2020) whitened each subject's session by the arithmetic mean of its covariances, without labels."
            : "Riemannian alignment (Zanini and others 2018) whitened each subject's session by the geometric mean of its covariances, without labels.";

    /// <summary>
    /// The training domains whose references a model keeps. It keeps some only under <c>adapt: none</c>.
    /// </summary>
    public static List<Domain> KeptDomains(NamedArrays fitted) =>
        !fitted.Has(DomainsName)
            ? []
            :
            [
                .. Encoding
                    .UTF8.GetString(fitted.Bytes(DomainsName))
                    .Split('\0')
                    .Chunk(2)
                    .Select(names => new Domain(names[0], names[^1])),
            ];

    public override IEnumerable<NamedArray> Fit(Settings settings, ExampleSet training)
    {
        if (settings.Get(AdaptationParameters.Adapt) != Adaptation.None)
        {
            return [];
        }

        var references = new DomainReferences(training, settings);
        var domains = Enumerable.Range(0, training.Count).GroupBy(references.DomainOf).ToList();
        var names = Encoding.UTF8.GetBytes(
            string.Join('\0', domains.Select(domain => $"{domain.Key.Subject}\0{domain.Key.Session}"))
        );
        return
        [
            new(DomainsName, NamedArray.Byte, [names.Length], names),
            NamedArray.Of(WhitenersName, domains.SelectMany(references.Whitener).ToArray()),
        ];
    }

    public override SignalView Apply(SignalView input, TransformContext context) => new View(input, context);

    private sealed class View(SignalView input, TransformContext context) : TransformView(input, context)
    {
        // A network reads each example in every epoch, so aligned examples are kept up to this size.
        private const long MaxKeptValues = 64 << 20;

        private readonly TransformContext _context = context;
        private readonly ExampleSet _examples = new(input, 0, null);
        private readonly float[]?[] _aligned = new float[input.Count][];
        private readonly Queue<int> _newest = new();
        private readonly float[] _whole = new float[input.Format.Rows * input.Format.Samples];

        private float[][] Whiteners => field ??= FindWhiteners();

        public override ReadOnlySpan<float> Row(int example, int channel, ulong seed, Span<float> buffer) =>
            (_aligned[example] ?? Whiten(example)).AsSpan(channel * Format.Samples, Format.Samples);

        private float[] Whiten(int example)
        {
            // The vector engine reads the rows of 16 examples in turn.
            var isFull = _newest.Count >= Math.Max(16, MaxKeptValues / _whole.Length);
            var aligned = isFull ? TakeOldest() : new float[_whole.Length];
            _examples.Read(example, _whole);
            var (channels, length) = (Format.Channels.Count, Format.Channels.Count * Format.Samples);
            for (var band = 0; band < Format.Bands; band++)
            {
                Products.AddProduct<float>(
                    Whiteners[example].AsSpan(band * channels * channels, channels * channels),
                    _whole.AsSpan(band * length, length),
                    aligned.AsSpan(band * length),
                    channels
                );
            }

            _newest.Enqueue(example);
            return _aligned[example] = aligned;
        }

        private float[] TakeOldest()
        {
            var oldest = _newest.Dequeue();
            var values = _aligned[oldest]!;
            _aligned[oldest] = null;
            Array.Clear(values);
            return values;
        }

        private float[][] FindWhiteners()
        {
            var references = new DomainReferences(_examples, _context.Settings);
            var whiteners = new float[Count][];
            var mode = _context.IsTraining
                ? Adaptation.Session
                : _context.Settings.Get(AdaptationParameters.Adapt);
            foreach (var own in Enumerable.Range(0, Count).GroupBy(references.DomainOf))
            {
                var fixedOne = mode switch
                {
                    Adaptation.Running => null,
                    Adaptation.None => Kept(own.Key) ?? references.Whitener(own),
                    Adaptation.Calibration => references.Whitener(Calibrating(own.Key) ?? [.. own]),
                    _ => references.Whitener(own),
                };
                foreach (
                    var (example, whitener) in own.Zip(
                        fixedOne is null ? references.Running(own) : own.Select(_ => fixedOne)
                    )
                )
                {
                    whiteners[example] = whitener;
                }
            }

            return whiteners;
        }

        // A session that has no calibration segments takes those of its subject.
        private List<int>? Calibrating(Domain domain)
        {
            var given = Enumerable
                .Range(0, Count)
                .Where(example =>
                    SegmentOf(example) < _context.Calibration
                    && DomainOf(SegmentOf(example)).Subject == domain.Subject
                )
                .ToList();
            return given.FindAll(example => DomainOf(SegmentOf(example)) == domain) is { Count: > 0 } same
                    ? same
                : given.Count > 0 ? given
                : null;
        }

        // A new session takes its subject's last training session. Only 'predict' can meet a new subject here.
        private float[]? Kept(Domain domain)
        {
            var (domains, size) = (KeptDomains(_context.Fitted), Format.Rows * Format.Channels.Count);
            var index = domains.IndexOf(domain) is >= 0 and var same
                ? same
                : domains.FindLastIndex(kept => kept.Subject == domain.Subject);
            return index < 0
                ? null
                : _context.Fitted.Floats(WhitenersName, (long)domains.Count * size)[
                    (index * size)..((index + 1) * size)
                ];
        }
    }
}
