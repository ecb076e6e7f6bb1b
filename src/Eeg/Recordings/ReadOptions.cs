using EegSearch.Shared.Datasets;

namespace EegSearch.Eeg.Recordings;

/// <summary>
/// Facts that a file does not store, given by the user. Each property is the dataset key of the same name.
/// </summary>
public sealed record ReadOptions
{
    public string? Format { get; init; }

    public double? Rate { get; init; }

    public string? Unit { get; init; }

    public string? Marker { get; init; }

    public string? Variable { get; init; }

    /// <summary>Where a file's channels differ in rate, these decide which rate is read.</summary>
    public IReadOnlyList<string>? Channels { get; init; }

    internal SegmentSpan? Segment { get; init; }

    internal bool ChannelsLast { get; init; }

    /// <summary>The dataset's classes. A code that would be taken for the idle level, such as 0, is an event if one names it.</summary>
    internal IReadOnlyList<ClassSpec>? Classes { get; init; }

    /// <summary>Microvolts for each stored number, in a file that states no unit.</summary>
    internal double Scale => Units.Microvolts(Unit) ?? 1;

    internal static ReadOptions Of(DatasetSpec spec) =>
        new()
        {
            Format = spec.Format,
            Rate = spec.Rate,
            Unit = spec.Unit,
            Marker = spec.Marker,
            Variable = spec.Variable,
            Segment = spec.Segment,
            Channels = spec.Channels,
            ChannelsLast = spec.ChannelsLast,
            Classes = spec.LabelsRecordings ? null : spec.Classes,
        };

    internal bool IsClass(string code) =>
        Classes?.Any(entry => entry.Labels.Any(label => ClassSpec.Key(label) == code)) == true;
}
