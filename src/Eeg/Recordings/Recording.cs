using EegSearch.Eeg.Storage;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Recordings;

/// <summary>
/// The shape of a file that is already cut into segments, which are read as if laid end to end.
/// </summary>
/// <param name="Count">How many there are. Each has one marker, on its first sample.</param>
/// <param name="Length">Samples in each.</param>
/// <param name="Start">The time of each segment's first sample, in seconds from its event.</param>
internal sealed record Precut(int Count, int Length, double Start = 0)
{
    /// <summary>Written by <c>data prepare</c>, so filtered and cut already.</summary>
    public bool Prepared { get; init; }
}

/// <summary>An open file of signals and events. The signals stay on disk until they are asked for.</summary>
internal sealed record Recording(
    string Path,
    string Format,
    double Rate,
    IReadOnlyList<Channel> Channels,
    SampleSource Signals
) : IDisposable
{
    /// <summary>
    /// The rate assumed for a file that stores none, so that settings in seconds still have a meaning.
    /// </summary>
    public const double AssumedRate = 250;

    public bool RateIsAssumed { get; init; }

    /// <summary>The file names no channels, so they are E1, E2 and so on.</summary>
    public bool NamesAreAssumed { get; init; }

    public IReadOnlyList<Marker> Markers { get; init; } = [];

    /// <summary>Events that a dataset may take in place of <see cref="Markers"/>, such as a table's other columns.</summary>
    public IReadOnlyList<Marker> OtherMarkers { get; init; } = [];

    /// <summary>The number that the recorder gave to the first sample. MNE's event files count from the recorder's start.</summary>
    public double FirstSample { get; init; }

    /// <summary>When the recorder started, where the file says.</summary>
    public DateTime? Started { get; init; }

    public Timeline Timeline { get; init; } = Timeline.Unbroken;

    public Precut? Precut { get; init; }

    /// <summary>The classes in their usual order, where the file or its layout tells.</summary>
    public IReadOnlyList<string>? Classes { get; init; }

    /// <summary>The usual segment of a published data set.</summary>
    public SegmentSpan? UsualSegment { get; init; }

    /// <summary>
    /// The error to show on an attempt to train, if the classes are kept in a separate file that was not
    /// found.
    /// </summary>
    public string? LabelsMissing { get; init; }

    /// <summary>What the reader had to work around.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public long Samples => Signals.Samples;

    /// <summary>The sources of its events, with the likeliest first.</summary>
    public List<string> Sources { get; init; } = [];

    /// <summary>The recording with these events in place of its own, of which it keeps the marks of artefacts.</summary>
    public Recording WithEvents(IReadOnlyList<Marker> events, IEnumerable<Marker> others)
    {
        var listed = events.Select(marker => marker.Label).ToHashSet();
        return this with
        {
            Markers =
            [
                .. events,
                .. Markers.Where(marker => marker.IsBadSpan && !listed.Contains(marker.Label)),
            ],
            OtherMarkers = [.. others],
        };
    }

    /// <summary>The recording with every sample multiplied.</summary>
    public Recording Scaled(double gain) =>
        gain == 1 ? this : this with { Signals = new ScaledSource(Signals, (float)gain) };

    public Recording Warn(string warning) => this with { Warnings = [.. Warnings, warning] };

    /// <summary>
    /// False for an event before the first sample or after the last, which MNE leaves out too.
    /// </summary>
    public bool Contains(Marker marker) =>
        Samples == 0 || !(marker.Sample > Samples || marker.Sample + marker.Duration < -1e-3);

    /// <summary>
    /// The unbroken stretch that holds a sample. No filter and no segment reaches beyond it.
    /// </summary>
    public (long Start, long End) StretchAt(long sample) =>
        Precut is { Length: var length }
            ? (sample / length * length, ((sample / length) + 1) * length)
            : Timeline.StretchAt(sample, Samples);

    /// <summary>
    /// The position of a channel, or -1. An exact match wins over one that ignores case and padding, and that over another spelling of the electrode.
    /// </summary>
    public int IndexOf(string name)
    {
        for (var index = 0; index < Channels.Count; index++)
        {
            if (Channels[index].Name == name)
            {
                return index;
            }
        }

        var matches = Matching(ChannelNames.Key) is { Count: > 0 } same
            ? same
            : Matching(ChannelNames.Electrode);
        return matches switch
        {
            [] => -1,
            [var only] => only,
            _ => throw new InputException(
                Path,
                $"Channel '{name}' could be '{Channels[matches[0]].Name}' or '{Channels[matches[1]].Name}'. Spell it exactly."
            ),
        };

        List<int> Matching(Func<string, string> keyOf)
        {
            var key = keyOf(name);
            return
            [
                .. Enumerable.Range(0, Channels.Count).Where(index => keyOf(Channels[index].Name) == key),
            ];
        }
    }

    public void Dispose() => Signals.Dispose();
}
