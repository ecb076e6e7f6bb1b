using System.Text.Json;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Documents;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Scoring;

namespace EegSearch.Shared.Searches;

/// <summary>
/// What <c>space: auto</c> stands for. Each paradigm starts with its textbook pipeline and two well-known
/// others that err in other ways. Those three are averaged, unless a further candidate is clearly better
/// on validation. The choices come from the literature, and only sizes come from the data.
/// </summary>
/// <param name="datasets">They have one paradigm.</param>
/// <param name="protocol">It says whether candidates may align, and how much one model trains on.</param>
/// <param name="tables">None gives every preparation that any data could get.</param>
internal sealed class AutoSpace(
    IReadOnlyList<DatasetSpec> datasets,
    ProtocolSpec protocol,
    IReadOnlyList<DatasetTable> tables
)
{
    private const int Preferred = 3;

    // Below this many segments for one model, a network is not worth its time.
    private const int MinSegmentsForNetworks = 200;

    // A covariance of more rows has more entries than a usual study has segments to weigh them by.
    private const int MaxCovarianceRows = 128;
    private const int MaxNarrowBandStimuli = 8;

    private static readonly string[] _sensorimotor =
        "FC5 FC3 FC1 FCZ FC2 FC4 FC6 C5 C3 C1 CZ C2 C4 C6 CP5 CP3 CP1 CPZ CP2 CP4 CP6".Split(' ');

    private readonly Paradigm _paradigm = datasets
        .Select(dataset => dataset.Paradigm)
        .OfType<Paradigm>()
        .First();
    private readonly double _rate = tables
        .Select(table => table.Rate)
        .DefaultIfEmpty(DatasetSpec.MaxRate)
        .Min();
    private readonly int _channels = tables.Select(table => table.Channels.Count).DefaultIfEmpty(2).Max();

    // Where each person has one label, alignment would erase the difference that is sought.
    private bool MayAlign =>
        protocol.Adapt != Adaptation.None && !tables.Any(table => table.HasOneLabelInEachDomain);

    private int SegmentsForOneModel =>
        tables
            .Select(table =>
                table.Segments.Count / (protocol.Train == TrainMode.PerSubject ? table.Subjects().Count : 1)
            )
            .DefaultIfEmpty(int.MaxValue)
            .Min();

    private bool IsImbalanced => tables.Any(table => table.Majority is not null);

    private string? Balanced => _paradigm == Paradigm.Erp || IsImbalanced ? "class_weights: balanced" : null;

    public static bool IsAuto(Field block) => block.Node is ScalarNode word && Names.Match("auto", word.Text);

    /// <summary>
    /// The space before the data are known, from which their preparation follows. It is null where it added
    /// errors.
    /// </summary>
    public static Field? Widest(Field space, IReadOnlyList<DatasetSpec> datasets)
    {
        var problem = datasets
            .Select(dataset => dataset.Paradigm)
            .OfType<Paradigm>()
            .Distinct()
            .ToList() switch
        {
            [] =>
                "needs the dataset's 'paradigm'. Add one of imagery, erp, ssvep and resting, such as 'paradigm: imagery'",
            [Paradigm.Ssvep] when datasets.All(dataset => dataset.Frequencies is null) =>
                "needs each class's stimulus in hertz for SSVEP. Add them to the dataset, such as 'frequencies: {slow: 13, fast: 21}'",
            [_] => null,
            _ => "is for one paradigm, and the datasets have several. Search them in separate files",
        };

        // A dataset with errors of its own is not among them, and may have the paradigm.
        if (problem is not null && space.Errors.Count == 0)
        {
            space.Errors.Add(space.Place, $"'space: auto' {problem}.");
        }

        return problem is null
            ? space with
            {
                Node = new AutoSpace(datasets, new() { Kind = ProtocolKind.NestedCv }, []).Replace(space),
            }
            : null;
    }

    /// <summary>
    /// What to set in a search file: the space, and whichever of its metric and ensemble the file does not
    /// name.
    /// </summary>
    public IEnumerable<string> Overrides(MappingNode file)
    {
        var space = new Field("space", file["space"]!, new ErrorList());
        var metric =
            _paradigm == Paradigm.Erp ? Metric.RocAuc
            : IsImbalanced ? Metric.BalancedAccuracy
            : Metric.Accuracy;
        (string Key, string Value)[] defaults =
        [
            ("metric", Names.Of(metric)),
            ("ensemble", $"{Preferred}"),
            ("prefer_first", $"{(IsAuto(space.Items[0]) ? Preferred : 0)}"),
        ];
        return defaults
            .Where(each =>
                (file["protocol"] as MappingNode)?[each.Key] is null or ScalarNode { IsNull: true }
            )
            .Select(each => $"protocol.{each.Key}={each.Value}")
            .Prepend($"space={CanonicalJson.Of(Replace(space))}");
    }

    private static string Block(string model, params string?[] settings) =>
        $"{{{string.Join(", ", settings.OfType<string>().Prepend($"model: {model}"))}}}";

    private SequenceNode Replace(Field space)
    {
        var blocks = _paradigm switch
        {
            Paradigm.Imagery => Imagery(),
            Paradigm.Erp => Erp(),
            Paradigm.Ssvep => Ssvep(),
            _ => Resting(),
        };
        var nodes = blocks
            .OfType<string>()
            .Distinct()
            .Select(text => DocumentParser.Parse(text, _ => space.Place, space.Errors))
            .ToList();
        return new SequenceNode(
            space.Place,
            [.. space.Items.SelectMany(item => IsAuto(item) ? nodes : [item.Node])]
        );
    }

    // Everything stays at 8 Hz and above, where the eyes leave little.
    private IEnumerable<string?> Imagery()
    {
        var (band, rhythms) = (BandOf(8, 30), Bank(new(8, 13), new(13, 30)));
        var (align, motor) = (MayAlign ? "align: euclidean" : null, Sensorimotor());
        var all = _channels > MaxCovarianceRows ? motor : null;
        yield return Block("tangent-lr", band, all, align, Balanced);
        yield return Block("tangent-lr", rhythms, "join_bands: false", motor, align, Balanced);
        yield return Block("csp-lda", band, motor, align, Balanced);
        yield return Block("tangent-lr", band, all, align, "c: 0.1", Balanced);
        yield return Block("tangent-lr", rhythms, "join_bands: false", motor, align, "c: 0.1", Balanced);
        yield return Block("tangent-lr", band, motor, MayAlign ? "align: [riemann, none]" : null, Balanced);
        yield return Block("csp-lda", "band: [[8, 13], [13, 30]]", motor, align, Balanced);
        yield return EegNet(band, motor, align);
    }

    private IEnumerable<string?> Erp()
    {
        var (band, align) = (BandOf(1, 24), MayAlign ? "align: euclidean" : null);
        var classes = tables.Select(table => table.Classes.Count).DefaultIfEmpty(2).Max();

        // More filters than channels would only repeat them.
        var filters = $"filters: {Math.Clamp(_channels / classes, 1, 4)}";

        // A bin is 50 ms, or longer where that would give LDA over a thousand features.
        var seconds = tables.Select(table => table.Samples / table.Rate).DefaultIfEmpty(1).Max();
        var bin = Math.Ceiling(seconds * _channels / 1000 / 0.05) / 20;
        yield return Block("xdawn-tangent", band, filters, align, Balanced);
        yield return Block("erp-lda", band, $"bin: {bin}", align, Balanced);
        yield return EegNet(band, align);
        yield return Block("xdawn-tangent", band, filters, align, "c: 0.1", Balanced);
        yield return Block("erp-lda", band, $"bin: {2 * bin}", align, Balanced);
        yield return Block("xdawn-tangent", BandOf(1, 12), filters, align, Balanced);
        yield return Block("xdawn-tangent", band, filters, Balanced);
    }

    private IEnumerable<string?> Ssvep()
    {
        double[] stimuli =
        [
            .. datasets.SelectMany(dataset => dataset.Frequencies?.Values ?? []).Distinct().Order(),
        ];

        // Band m of the filter bank starts just below the m-th harmonic of the lowest stimulus, and holds four harmonics of the highest.
        double[] tops = [Math.Min(90, (4 * stimuli[^1]) + 2), 60, 45, 30];
        var banks = tops.Where(top => top <= _rate / 2 && top > stimuli[^1])
            .Select(top =>
                Bank([
                    .. Enumerable
                        .Range(1, 3)
                        .Select(m => new Band(Math.Max(1, (m * stimuli[0]) - 2), top))
                        .Where(band => band.High - band.Low >= 4),
                ])
            )
            .ToList();
        var few = stimuli.Length <= MaxNarrowBandStimuli;
        var (narrow, harmonics) = (Bank([.. Around(1)]), Bank([.. Around(1), .. Around(2)]));
        var joined = stimuli.Length * _channels > MaxCovarianceRows ? "join_bands: false" : null;
        var align = MayAlign ? "align: euclidean" : null;
        yield return few
            ? Block("tangent-lr", narrow, joined, Balanced)
            : Block("cca", banks.FirstOrDefault());
        yield return Block("cca", banks.FirstOrDefault(), "trained: true", Balanced);
        yield return few ? Block("tangent-lr", harmonics, "join_bands: false", Balanced) : null;
        foreach (var bank in tables.Count == 0 ? banks : banks.Take(1))
        {
            yield return Block("cca", bank, Balanced);
        }

        yield return Block("cca", Balanced);
        yield return few ? Block("tangent-lr", narrow, joined, align, Balanced) : null;
        yield return EegNet(BandOf(Math.Max(1, stimuli[0] - 2), Math.Max(45, stimuli[^1] + 2)));

        IEnumerable<Band> Around(int harmonic) =>
            stimuli.Select(hertz => new Band((harmonic * hertz) - 0.5, (harmonic * hertz) + 0.5));
    }

    // Covariances in each band are the pipeline of Sabbagh and others (2020).
    private IEnumerable<string?> Resting()
    {
        var bands = Bank(new(1, 4), new(4, 8), new(8, 13), new(13, 30));
        var align = MayAlign ? "align: euclidean" : null;

        // Four covariances of many channels would take minutes.
        var covariances = _channels <= MaxCovarianceRows / 4 ? $"{bands}, join_bands: false" : BandOf(4, 30);
        yield return Block("band-power", Balanced);
        yield return Block("tangent-lr", covariances, align, Balanced);
        yield return Block("band-power", "relative: true", Balanced);
        yield return Block("band-power", "relative: [false, true]", "c: 0.1", Balanced);
        yield return Block("tangent-lr", covariances, align, "c: 0.1", Balanced);
        yield return Block("tangent-lr", BandOf(4, 30), align, Balanced);
        yield return EegNet(BandOf(4, 30), align);
    }

    // The filters last half a second, as Lawhern and others advise. Training takes about 600 steps, whatever the data's size.
    private string? EegNet(params string?[] input)
    {
        const int Batch = 32;
        var samples = tables.Select(table => table.Samples).DefaultIfEmpty(int.MaxValue).Min();
        var kernel = Math.Clamp((int)Math.Min(_rate / 2, samples / 2), 8, 256);
        var epochs = Math.Clamp(600 * Batch / Math.Max(1, SegmentsForOneModel), 5, 40);
        return SegmentsForOneModel < MinSegmentsForNetworks || samples < 32
            ? null
            : Block(
                "eegnet",
                [
                    .. input,
                    $"kernel: {kernel}",
                    "learning_rate: 0.003",
                    "schedule: cosine",
                    $"batch_size: {Batch}",
                    $"epochs: {epochs}",
                    Balanced,
                ]
            );
    }

    // No band is needed where the dataset's own filters keep no more, and none is possible above half the rate.
    private string? BandOf(double low, double high) =>
        datasets.All(dataset => dataset.Filters.Highpass >= low && dataset.Filters.Lowpass <= high)
        || (high > _rate / 2 && _paradigm != Paradigm.Imagery)
            ? null
            : $"band: [{low}, {high}]";

    private string? Bank(params Band[] bands) =>
        Array.FindAll(bands, band => band.High <= _rate / 2) is { Length: > 0 } held
            ? $"bands: [{string.Join(", ", held.Distinct())}]"
            : null;

    // Where a large cap has them, the electrodes over the sensorimotor cortex, by the names of the first dataset.
    private string? Sensorimotor()
    {
        var shared = tables is [var first, ..]
            ? first
                .Channels.Where(name =>
                    _sensorimotor.Contains(ChannelNames.Electrode(name))
                    && tables.All(table => ChannelNames.IndexOf(table.Channels, name) >= 0)
                )
                .ToList()
            : [];
        return shared.Count >= 7 && 2 * shared.Count <= _channels
            ? $"channels: [{string.Join(", ", shared.Select(name => $"\"{JsonEncodedText.Encode(name.TrimEnd('.'))}\""))}]"
            : null;
    }
}
