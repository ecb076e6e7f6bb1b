using EegSearch.Eeg.Cleaning;
using EegSearch.Eeg.Collections;
using EegSearch.Eeg.Formats;
using EegSearch.Eeg.Preparation;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Signals;

namespace EegSearch.Eeg;

/// <summary>The dataset that a model was trained on, as its table describes it.</summary>
public sealed record SegmentTarget(
    IReadOnlyList<string> Channels,
    double Rate,
    int Samples,
    IReadOnlyList<string> Classes
);

/// <summary>One segment of a new recording.</summary>
/// <param name="File">The path as given.</param>
/// <param name="Onset">
/// Its event's time in seconds. Segments of a file that is already cut count as laid end to end.
/// </param>
/// <param name="Event">Its event's label, or nothing.</param>
/// <param name="Label">Its true class, where the event tells.</param>
/// <param name="Signals">Channels x samples, in the target's order. A model with a filter bank has them for each band in turn.</param>
public sealed record ReadSegment(string File, double Onset, string Event, int? Label, float[] Signals)
{
    /// <summary>Its file's <see cref="SourceRecording.Id"/> and its <see cref="SegmentSource.Start"/>.</summary>
    internal (string Recording, double Start) Source { get; init; }

    /// <summary>Whose session it is. A file that names no subject is a subject of its own.</summary>
    internal Domain Domain { get; init; }
}

/// <summary>Prepares new recordings exactly as a dataset's were, for a trained model to label.</summary>
public static class SegmentReader
{
    /// <summary>
    /// Gives a segment for each event of a known class and each cue of unknown class. If there are none, it
    /// gives a segment for every event. A recording without events is cut into consecutive segments. Nothing
    /// is rejected as an artefact.
    /// </summary>
    /// <param name="spec">The dataset that the model was trained on.</param>
    /// <param name="path">The new recording.</param>
    /// <param name="target">What the model expects.</param>
    /// <param name="events">The labels of the events to cut at, in place of the default choice.</param>
    /// <param name="cancellation">Stops between segments.</param>
    /// <param name="warn">
    /// Told of segments that could not be cut, and of what the reader worked around.
    /// </param>
    public static IEnumerable<ReadSegment> Read(
        DatasetSpec spec,
        string path,
        SegmentTarget target,
        IReadOnlyList<string>? events,
        CancellationToken cancellation,
        Action<string>? warn = null
    )
    {
        using var opened = Open(spec, path, target);
        var recording = AsTrained(spec, opened, target);
        using var cutter = CutterFor(spec, recording, target, cancellation);
        var named = FileFinder.Recognise(spec, path);
        ClassSpec[] classes =
        [
            .. target.Classes.Select(name =>
                spec.Classes?.FirstOrDefault(entry => entry.Name == name) ?? new(name, [])
            ),
        ];
        var byLabel = new ClassMatcher(classes);
        var byName = ClassMatcher.OfNames(target.Classes);
        int? ClassOf(Marker marker) =>
            recording.Precut is { Prepared: true } ? byName.Match(marker)
            : spec.LabelsRecordings ? null
            : byLabel.Match(marker) ?? byName.Match(marker);

        recording = new EventSelector(
            events is { Count: > 0 } ? ClassMatcher.OfNames(events) : byLabel
        ).Select(recording);
        var id = RecordingId.Of(recording, path);
        var skipped = new List<string>();
        var seen = new HashSet<(double, int?)>();
        foreach (var marker in Choose(spec, recording, target, events, ClassOf))
        {
            cancellation.ThrowIfCancellationRequested();
            if (cutter.DropReasonOf(marker) is { } dropReason)
            {
                skipped.Add(dropReason);
            }
            else if (seen.Add((Math.Round(marker.Sample), ClassOf(marker))))
            {
                var signals = new float[cutter.Values];
                cutter.Cut(marker, signals);
                if (FiniteRuns.AllFinite(signals))
                {
                    yield return new ReadSegment(
                        path,
                        recording.Timeline.ClockAt(marker.Sample) / recording.Rate,
                        marker.Label,
                        ClassOf(marker),
                        signals
                    )
                    {
                        Source = (id, cutter.First.StartOf(marker)),
                        Domain = new Domain(
                            (named.Subject ?? marker.Subject) is { } subject
                                ? GroupNames.Normalize(subject)
                                : path,
                            GroupNames.Normalize(named.Session ?? marker.Session ?? GroupNames.Only)
                        ),
                    };
                }
                else
                {
                    skipped.Add(DropReason.Missing);
                }
            }
        }

        var notes = skipped
            .CountBy(reason => reason)
            .Select(entry => $"Skipped {Plural.Count(entry.Value, "segment")} ({entry.Key}).");
        foreach (var note in recording.Warnings.Concat(notes))
        {
            warn?.Invoke($"{path}: {note}");
        }
    }

    private static Recording Open(DatasetSpec spec, string path, SegmentTarget target)
    {
        // If the new file has another format than the dataset's files, their reading options do not apply to
        // it.
        var kind = FileFormats.All.FirstOrDefault(format => format.MatchesExtension(path));
        var options = ReadOptions.Of(spec) with { Channels = target.Channels, Rate = null };
        if (
            kind is not null
            && FileFormats.Named(spec.Format) is { } format
            && !format.MatchesExtension(path)
        )
        {
            options = options with { Format = null, Marker = null, Variable = null };
        }

        var recording = FileFormats.Open(path, options);
        if (!recording.RateIsAssumed)
        {
            return recording;
        }

        recording.Dispose();
        var stated = recording.Precut is { Prepared: true } ? null : spec.Rate ?? spec.Simulation?.Rate;
        return FileFormats.Open(path, options with { Rate = stated ?? target.Rate });
    }

    private static Recording AsTrained(DatasetSpec spec, Recording recording, SegmentTarget target) =>
        recording.Scaled(recording.Precut is { Prepared: true } ? 1 : spec.Gain) with
        {
            Rate =
                spec.Filters.Resample is null && Rates.SameButForDrift(recording.Rate, target.Rate)
                    ? target.Rate
                    : recording.Rate,
        };

    private static VersionCutter CutterFor(
        DatasetSpec spec,
        Recording recording,
        SegmentTarget target,
        CancellationToken cancellation
    )
    {
        var prepared = recording.Precut is { Prepared: true };
        spec = prepared ? spec with { Filters = new(), Preparation = Settings.Empty, Reject = new() } : spec;
        spec = spec with { Filters = spec.Filters with { Resample = target.Rate } };
        var span = prepared ? null : spec.Segment ?? recording.UsualSegment;
        if (span is null && recording.Precut is null)
        {
            span = new SegmentSpan(0, target.Samples / target.Rate);
        }

        // An array without names is taken to be in the model's order.
        var channels =
            recording.NamesAreAssumed && recording.Channels.Count == target.Channels.Count
                ? [.. Enumerable.Range(0, target.Channels.Count)]
                : ChannelSelection.Find(
                    recording,
                    target.Channels,
                    $"The model was trained on {MessageText.List(target.Channels)}."
                );
        var others = recording.NamesAreAssumed ? [] : spec.Model?.DatasetChannels ?? [];
        var cleaner = new RecordingCleaner(
            recording,
            [
                .. others
                    .Select(recording.IndexOf)
                    .Where(index => index >= 0 && recording.Channels[index].OtherRate is null)
                    .Union(channels),
            ],
            spec.Reject
        );
        var cutter = new VersionCutter(
            spec,
            recording,
            cleaner,
            channels,
            span,
            spec.Model?.Versions ?? [SignalVersion.Plain],
            cancellation
        );
        return cutter.First.Length == target.Samples
            ? cutter
            : throw new InputException(
                recording.Path,
                $"Its segments have {cutter.First.Length} samples at {target.Rate} Hz, and the model takes {target.Samples}."
            );
    }

    private static IEnumerable<Marker> Choose(
        DatasetSpec spec,
        Recording recording,
        SegmentTarget target,
        IReadOnlyList<string>? events,
        Func<Marker, int?> classOf
    )
    {
        var segment = spec.Segment
            ?? recording.UsualSegment
            ?? new SegmentSpan(0, target.Samples / target.Rate);
        var markers = recording.Markers;
        if (events is { Count: > 0 })
        {
            var wanted = ClassMatcher.OfNames(events);
            return markers.Where(marker => wanted.Match(marker) is not null).ToList() is { Count: > 0 } named
                ? Through(named)
                : throw new InputException(
                    recording.Path,
                    $"There is no event {MessageText.List(events)}. "
                        + $"{Spelling.Advise(events[0], markers.Select(marker => marker.Label).Distinct())}"
                );
        }

        var known = markers
            .Where(marker => classOf(marker) is not null || marker.Label is Marker.UnknownCue or "")
            .ToList();
        var lasts = spec.LabelsRecordings || spec.Every is not null;
        if (recording.Precut is not null || known.Count > 0 || (markers.Count > 0 && !lasts))
        {
            return known.Count > 0 ? Through(known) : markers;
        }

        if (lasts)
        {
            var whole = new LabelledStretches(
                spec.LabelsRecordings ? spec : spec with { Span = null },
                recording,
                segment
            ).OfWhole(string.Empty);
            return whole.Markers.Where(marker => marker.Label.Length == 0);
        }

        var length = target.Samples / target.Rate * recording.Rate;
        var start = (spec.Segment?.Start ?? 0) * recording.Rate;
        var count = (int)Math.Min(Limits.MaxSegments, (recording.Samples / length) + 1e-9);
        return Enumerable.Range(0, count).Select(index => new Marker(string.Empty, (index * length) - start));

        IReadOnlyList<Marker> Through(List<Marker> chosen) =>
            recording.Precut is null && !spec.LabelsRecordings
                ? new LabelledStretches(spec, recording with { Markers = chosen }, segment)
                    .OfEvents(_ => true)
                    .Markers
                : chosen;
    }
}
