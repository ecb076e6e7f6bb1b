using System.Text.RegularExpressions;
using EegSearch.Shared.Documents;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Datasets;

/// <summary>Seconds from the event. The end is left out.</summary>
public sealed record SegmentSpan(double Start, double End);

/// <summary>The kind of experiment. It chooses what <c>space: auto</c> tries.</summary>
internal enum Paradigm
{
    Imagery,
    Erp,
    Ssvep,
    Resting,
}

/// <summary>
/// The versions that a model reads, one after another, and all channels of the dataset that it was
/// trained on.
/// </summary>
internal sealed record ModelSignals(
    IReadOnlyList<SignalVersion> Versions,
    IReadOnlyList<string> DatasetChannels
);

/// <summary>One entry of a search file's <c>datasets</c>: where the recordings are and how they become segments.</summary>
public sealed partial record DatasetSpec(string Name, Place Place)
{
    public const double MaxRate = 1e6;
    internal const double MaxSeconds = 1e7;

    /// <summary>What <c>format</c> may be: the layouts of published data sets, then plain file formats.</summary>
    public static IReadOnlyList<string> Formats { get; } =
    [
        "bci-iv-2a",
        "bci-iv-2b",
        "bnci",
        "weibo2014",
        "coretto",
        "bids",
        "edf",
        "bdf",
        "gdf",
        "brainvision",
        "eeglab",
        "fif",
        "mat",
        "npy",
        "npz",
        "csv",
        "tsv",
        "xdf",
        "cnt",
    ];

    public static IReadOnlyList<string> Units { get; } = ["V", "mV", "uV", "µV", "nV"];

    /// <summary>Paths, patterns or folders, relative to the search file.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    public SimulationSpec? Simulation { get; init; }

    /// <summary>Made by the simulator, so preparing it reads no file.</summary>
    public bool IsSimulated => Simulation is not null;

    public string? Format { get; init; }

    public GroupFilter Groups { get; init; } = new();

    /// <summary>Null where the files' own labels are the classes.</summary>
    public IReadOnlyList<ClassSpec>? Classes { get; init; }

    public SegmentSpan? Segment { get; init; }

    /// <summary>Null for every EEG channel.</summary>
    public IReadOnlyList<string>? Channels { get; init; }

    public FilterSpec Filters { get; init; } = new();

    public RejectSpec Reject { get; init; } = new();

    /// <summary>For files that store no sampling rate.</summary>
    public double? Rate { get; init; }

    /// <summary>For files that store no unit.</summary>
    public string? Unit { get; init; }

    /// <summary>The column or channel that holds the events, where its name does not tell.</summary>
    public string? Marker { get; init; }

    /// <summary>The variable of a MATLAB or NumPy file that holds the signals, where its name does not tell.</summary>
    public string? Variable { get; init; }

    /// <summary>The table that gives each subject's label.</summary>
    internal LabelTableSpec? Labels { get; init; }

    /// <summary>Seconds between the segments that are cut through a labelled stretch.</summary>
    internal double? Every { get; init; }

    /// <summary>The seconds of each labelled stretch that are used.</summary>
    internal SegmentSpan? Span { get; init; }

    /// <summary>The BIDS tasks to take, or null for all.</summary>
    internal IReadOnlyList<string>? Tasks { get; init; }

    /// <summary>Whether one name under two values of <c>{class}</c> is two people. Null if the file does not say.</summary>
    internal bool? SubjectsDifferByClass { get; init; }

    /// <summary>Whether arrays are segments x samples x channels.</summary>
    internal bool ChannelsLast { get; init; }

    /// <summary>What the signals are multiplied by, for files that state a wrong unit.</summary>
    internal double Gain { get; init; } = 1;

    /// <summary>
    /// The dataset's own <c>ica</c>, <c>reference</c> and <c>baseline</c>. A candidate's take their place.
    /// </summary>
    internal Settings Preparation { get; init; } = Settings.Empty;

    /// <summary>The versions of the signals that the search's candidates read.</summary>
    internal IReadOnlyList<SignalVersion> Versions { get; init; } = [];

    /// <summary>What a trained model reads of a new recording. It is null for a search's dataset.</summary>
    internal ModelSignals? Model { get; init; }

    internal Paradigm? Paradigm { get; init; }

    /// <summary>The frequency of each class's stimulus in hertz, by the class's name.</summary>
    internal IReadOnlyDictionary<string, double>? Frequencies { get; init; }

    /// <summary>Whether a label belongs to a whole recording, and not to its events.</summary>
    internal bool LabelsRecordings => Labels is not null || HasClassInPath;

    internal bool HasClassInPath =>
        Files.Any(pattern => pattern.Contains("{class}", StringComparison.Ordinal));

    /// <summary>Reads one entry, whose key is the dataset's name. Null where it added errors.</summary>
    public static DatasetSpec? Read(Field field)
    {
        var before = field.Errors.Count;
        var spec = field.Block(block => ReadKeys(field, block));
        if (spec is not null && field.Node is MappingNode node && field.Errors.Count == before)
        {
            if (node["files"] is not (null or ScalarNode { IsNull: true }) == spec.IsSimulated)
            {
                field.Errors.Add(
                    field.Place,
                    $"Dataset '{field.Key}' needs either 'files' or 'simulate', such as 'files: data/S{{subject}}.edf' or "
                        + "'simulate: {subjects: 6}', and not both."
                );
            }

            if (
                spec.HasClassInPath
                && (
                    spec.Labels is not null
                    || !spec.Files.All(pattern => pattern.Contains("{class}", StringComparison.Ordinal))
                )
            )
            {
                field.Errors.Add(
                    field.Place,
                    "Labels come from one place. Put '{class}' in every pattern of 'files' or in none, and not beside 'labels'."
                );
            }

            if (spec.SubjectsDifferByClass is not null && !spec.HasClassInPath)
            {
                field.Errors.Add(field.Place, "'subjects_differ_by_class' needs '{class}' in 'files'.");
            }
        }

        return field.Errors.Count == before ? spec : null;
    }

    /// <summary>Reads an entry that was kept as JSON or YAML, such as beside an exported model.</summary>
    public static DatasetSpec Parse(string name, string text, string source)
    {
        var errors = new ErrorList();
        var spec = Read(new Field(name, DocumentParser.Parse(text, source, errors), errors));
        errors.ThrowIfAny();
        return spec!;
    }

    private static DatasetSpec ReadKeys(Field field, Block block) =>
        new(field.Key, field.Place)
        {
            Files = block["files"] is { } files ? ReadFiles(files) : [],
            Simulation = block["simulate"] is { } simulate ? SimulationSpec.Read(simulate) : null,
            Format = block["format"]?.Choice(Formats),
            Groups = GroupFilter.Read(block),
            Classes = block["classes"] is { } classes ? ClassSpec.Read(classes) : null,
            Segment = block["segment"] is { } segment ? ReadSegment(segment) : null,
            Channels = block["channels"] is { } channels ? ReadChannels(channels) : null,
            Filters = FilterSpec.Read(block),
            Reject = (block["reject"] is { } reject ? RejectSpec.Read(reject) : null) ?? new(),
            Rate = block["rate"]?.Number(0.001, MaxRate),
            Unit = block["unit"]?.Choice(Units),
            Marker = block["marker"]?.Text(),
            Variable = block["variable"]?.Text(),
            Labels = block["labels"] is { } labels ? LabelTableSpec.Read(labels) : null,
            Every = block["every"]?.Number(1e-3, MaxSeconds),
            Span = block["span"] is { } span ? ReadSegment(span, least: 0) : null,
            Tasks = block["task"]?.Labels(),
            SubjectsDifferByClass = block["subjects_differ_by_class"]?.Flag(),
            ChannelsLast = block["channels_last"]?.Flag() ?? false,
            Gain = block["gain"]?.Number(1e-12, 1e12) ?? 1,
            Preparation = PreparationParameters.Read(block),
            Paradigm = block["paradigm"]?.Choice<Paradigm>(),
            Frequencies = block["frequencies"] is { } frequencies ? ReadFrequencies(frequencies) : null,
        };

    private static Dictionary<string, double>? ReadFrequencies(Field field)
    {
        if (field.Node is not MappingNode { Entries.Count: > 0 })
        {
            field.Refuse("each class's stimulus in hertz, such as {slow: 13, fast: 21}");
            return null;
        }

        return field.Block(block =>
            block.All().ToDictionary(entry => entry.Key, entry => entry.Number(1, MaxRate) ?? 0)
        );
    }

    internal static IReadOnlyList<string>? ReadChannels(Field field)
    {
        var names = field.Labels();
        foreach (var repeated in names?.GroupBy(ChannelNames.Key).Where(group => group.Count() > 1) ?? [])
        {
            field.Errors.Add(field.Place, $"Channel '{repeated.First()}' is named twice in '{field.Key}'.");
        }

        return names;
    }

    private static List<string> ReadFiles(Field field)
    {
        if (field.Items.Count == 0)
        {
            field.Errors.Add(field.Place, "'files' is an empty list. Name at least one file.");
        }

        var patterns = new List<string>();
        foreach (var item in field.Items)
        {
            if (item.Node is MappingNode)
            {
                field.Errors.Add(
                    item.Place,
                    "'files' must be a path. Put one that starts with '{' in quotes."
                );
            }
            else if (item.Text() is { } pattern)
            {
                patterns.Add(pattern.Trim());
                string[] known = ["{subject}", "{session}", "{run}", "{class}"];
                foreach (
                    var unknown in Placeholder().Matches(pattern).Select(match => match.Value).Except(known)
                )
                {
                    field.Errors.Add(
                        item.Place,
                        $"'files' cannot hold '{unknown}'. {Spelling.Advise(unknown, known)}"
                    );
                }
            }
        }

        return patterns;
    }

    private static SegmentSpan? ReadSegment(Field field, double least = -MaxSeconds)
    {
        if (field.Items is not [var first, var last])
        {
            field.Refuse("a start and an end in seconds from the event, such as [0, 3]");
            return null;
        }

        var (start, end) = (first.Number(least, MaxSeconds), last.Number(-MaxSeconds, MaxSeconds));
        if (end <= start)
        {
            field.Errors.Add(
                field.Place,
                $"'{field.Key}' must end after it starts, not run from {start} to {end}."
            );
        }

        return end > start ? new SegmentSpan(start.Value, end.Value) : null;
    }

    [GeneratedRegex(@"\{[^{}]*\}")]
    private static partial Regex Placeholder();
}
