using EegSearch.Eeg.Formats;
using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg;

/// <summary>What a file holds.</summary>
public sealed record RecordingSummary
{
    public required string Format { get; init; }

    public required IReadOnlyList<string> Channels { get; init; }

    /// <summary>The EEG's rate. Null where the file does not say.</summary>
    public required double? Rate { get; init; }

    /// <summary>In the whole recording, or in each segment of a file that is already cut.</summary>
    public required long Samples { get; init; }

    /// <summary>Null for a continuous recording.</summary>
    public required int? Segments { get; init; }

    public required IReadOnlyDictionary<string, int> Events { get; init; }

    /// <summary>The channels that a dataset leaves out unless it names them.</summary>
    public required IReadOnlyList<string> NotEeg { get; init; }

    /// <summary>Each channel that a dataset leaves out unless it names it, with the reason.</summary>
    public IReadOnlyDictionary<string, string> LeftOut { get; init; } = new Dictionary<string, string>();

    /// <summary>The events of each source, such as a trigger channel or a table's column. A dataset takes those of one.</summary>
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, int>> EventSources { get; init; } =
        new Dictionary<string, IReadOnlyDictionary<string, int>>();

    /// <summary>The rate of each channel whose rate differs from the EEG's.</summary>
    public required IReadOnlyDictionary<string, double> OtherRates { get; init; }

    /// <summary>How many pauses or splices the file marks.</summary>
    public required int Gaps { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    public static RecordingSummary Read(string path, ReadOptions options)
    {
        using var recording = FileFormats.Open(path, options);
        return Of(recording);
    }

    internal static RecordingSummary Of(Recording recording)
    {
        var events = recording.Markers.Where(marker => marker.Label.Length > 0).ToLookup(recording.Contains);

        var outside = events[false].Any()
            ? $"Not counted: {Plural.Count(events[false].Count(), "event")} outside the signals."
            : null;
        return new RecordingSummary
        {
            Format = recording.Format,
            Channels = [.. recording.Channels.Select(channel => channel.Name)],
            Rate = recording.RateIsAssumed || recording.Channels.Count == 0 ? null : recording.Rate,
            Samples = recording.Precut?.Length ?? recording.Samples,
            Segments = recording.Precut?.Count,
            Events = Count(events[true]),
            EventSources = recording
                .Markers.Concat(recording.OtherMarkers)
                .Where(marker => marker.Label.Length > 0 && recording.Contains(marker))
                .GroupBy(marker => marker.Source)
                .OrderBy(source => recording.Sources.IndexOf(source.Key))
                .ToDictionary(
                    source => source.Key,
                    IReadOnlyDictionary<string, int> (source) => Count(source)
                ),
            LeftOut = recording
                .Channels.Where(channel => channel.WhyLeftOut is not null)
                .ToDictionary(channel => channel.Name, channel => channel.WhyLeftOut!),
            NotEeg =
            [
                .. recording
                    .Channels.Where(channel => channel.Kind != ChannelKind.Eeg)
                    .Select(channel => channel.Name),
            ],
            OtherRates = recording
                .Channels.Where(channel => channel.OtherRate is not null)
                .ToDictionary(channel => channel.Name, channel => channel.OtherRate!.Value),
            Gaps = recording.Timeline.Breaks.Count(sample => sample < recording.Samples),
            Warnings = [.. recording.Warnings.Concat([recording.LabelsMissing, outside]).OfType<string>()],
        };
    }

    private static OrderedDictionary<string, int> Count(IEnumerable<Marker> markers) =>
        new(markers.CountBy(marker => marker.Label).OrderBy(entry => entry.Key, GroupNames.Order));
}
