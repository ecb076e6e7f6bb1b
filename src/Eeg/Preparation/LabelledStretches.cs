using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Preparation;

/// <summary>Turns a label that lasts, for an event's duration or a whole recording, into an event for each segment that fits within it.</summary>
internal sealed class LabelledStretches(DatasetSpec spec, Recording recording, SegmentSpan segment)
{
    // A trigger's pulse has a length too, but marks an instant.
    private const double MaxPulseSeconds = 0.25;

    private const double MinLongSeconds = 5;

    private readonly double _length = (segment.End - segment.Start) * recording.Rate;
    private int _stretches;
    private long _segments;

    /// <summary>The recording with its events replaced by segments of one label from start to end. Marks of artefacts stay.</summary>
    public Recording OfWhole(string label) =>
        With(Through(new Marker(label, 0) { Duration = recording.Samples }, byClock: false), marker =>
            marker.IsBadSpan
        );

    /// <summary>The recording with segments through each wanted event, if the dataset asks for them.</summary>
    public Recording OfEvents(Func<Marker, bool> isWanted)
    {
        var events = recording.Markers.Where(isWanted).ToList();
        if (events.Count == 0)
        {
            return recording;
        }

        if (spec is { Every: null, Span: null })
        {
            return
                events.Average(marker => marker.Duration) / recording.Rate
                >= Math.Max(MinLongSeconds, 2 * segment.End)
                ? recording.Warn(
                    $"The events last far longer than a segment, and each gives only one. To cut segments all through them, add 'every: {segment.End - segment.Start:0.###}'."
                )
                : recording;
        }

        return spec.Span is null && events.TrueForAll(IsInstant)
            ? recording.Warn(
                "The events have no duration, so 'every' cuts one segment at each. 'span' can say how long they last, as in 'span: [0, 10]'."
            )
            : With(events.SelectMany(marker => Through(marker, byClock: CrossesGap(marker))), marker =>
                !isWanted(marker)
            );
    }

    private Recording With(IEnumerable<Marker> segments, Func<Marker, bool> stays) =>
        recording with
        {
            Markers = [.. recording.Markers.Where(stays).Concat(segments).OrderBy(marker => marker.Sample)],
        };

    private bool IsInstant(Marker marker) =>
        marker.Duration < Math.Min(_length, MaxPulseSeconds * recording.Rate);

    private bool CrossesGap(Marker marker) =>
        recording.StretchAt((long)marker.Sample).End
        < Math.Min(recording.Samples, marker.Sample + marker.Duration);

    // An event's duration is time on the clock, which runs on through a pause.
    private IEnumerable<Marker> Through(Marker marker, bool byClock)
    {
        if (!double.IsFinite(marker.Sample) || (IsInstant(marker) && spec.Span is null))
        {
            return [marker];
        }

        var (rate, timeline) = (recording.Rate, byClock ? recording.Timeline : Timeline.Unbroken);
        var (origin, step) = (timeline.ClockAt(marker.Sample), (spec.Every * rate) ?? _length);
        var duration = Math.Min(
            IsInstant(marker) ? double.MaxValue : marker.Duration,
            (spec.Span?.End * rate) ?? double.MaxValue
        );
        var first = origin + (((spec.Span?.Start ?? 0) - Math.Min(segment.Start, 0)) * rate);

        // A hypnogram may begin before its recording and end after it.
        var skipped = Math.Max(0, Math.Ceiling((-first - (segment.Start * rate) - 0.5) / step));
        var count =
            Math.Min(CountUpTo(origin + duration), CountUpTo(timeline.ClockAt(recording.Samples))) - skipped;
        if (!(count >= 1))
        {
            return
            [
                marker with
                {
                    Sample = timeline.SampleAt(first),
                    IsTooShort = CountUpTo(origin + duration) < 1,
                },
            ];
        }

        if ((_segments += (long)Math.Min(count, int.MaxValue)) > Limits.MaxSegments)
        {
            throw new InputException(
                recording.Path,
                $"The file would give more than {Limits.MaxSegments:N0} segments. Raise 'every', which counts seconds."
            );
        }

        var stretch = marker with { Duration = 0, Stretch = ++_stretches };
        return Enumerable
            .Range(0, (int)count)
            .Select(index => stretch with { Sample = timeline.SampleAt(first + ((skipped + index) * step)) });

        double CountUpTo(double end) => Math.Floor((end + 0.5 - first - (segment.End * rate)) / step) + 1;
    }
}
