using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Validation;

namespace EegSearch.Eeg.Formats.Tables;

/// <summary>
/// Gathers the events of a table of signals, row by row. A label may be written once or held for many rows, so an event
/// lasts from where the label changes, or a new trial starts, to where that happens again.
/// </summary>
internal sealed class TableEvents(string path, string source)
{
    private const string Idle = "0";
    private const double MinLabelledShare = 0.2;

    private readonly List<Marker> _spans = [];
    private readonly List<Marker> _exact = [];
    private readonly List<(long Sample, double Time)> _trials = [];
    private readonly List<long> _breaks = [];

    /// <summary>Where the subject, session or run changes.</summary>
    public IReadOnlyList<long> Breaks => _breaks;

    /// <summary>Takes one sample's row. A group that is null is that of the row before.</summary>
    public void Add(
        long sample,
        string label,
        (string? Subject, string? Session, string? Run) given,
        bool startsTrial,
        double time
    )
    {
        var last = _spans.Count > 0 ? _spans[^1] : null;
        var groups = (given.Subject ?? last?.Subject, given.Session ?? last?.Session, given.Run ?? last?.Run);
        var regrouped = last is not null && groups != (last.Subject, last.Session, last.Run);
        if (regrouped)
        {
            _breaks.Add(sample);
        }

        if (last is null || regrouped || startsTrial)
        {
            _trials.Add((sample, time));
        }
        else if (label == last.Label)
        {
            return;
        }

        Limits.Check(path, _spans.Count + _exact.Count, 2 * Limits.MaxEvents, "changes of its marker");
        _spans.Add(
            new Marker(label, sample)
            {
                Subject = groups.Item1,
                Session = groups.Item2,
                Run = groups.Item3,
                Source = source,
            }
        );
    }

    /// <summary>Takes an event that has a row or a time of its own.</summary>
    public void AddExact(string label, double sample, double duration)
    {
        Limits.Check(path, _exact.Count, Limits.MaxEvents, "events");
        _exact.Add(
            (_spans.LastOrDefault() ?? new Marker(label, 0) { Source = source }) with
            {
                Label = label,
                Sample = sample,
                Duration = duration,
            }
        );
    }

    /// <summary>
    /// Where each trial starts, if the table is of trials that are already cut: each has one label throughout, and the
    /// time starts anew with each or is not given. Otherwise it is null.
    /// </summary>
    public List<long>? CutTrials(bool isNumbered) =>
        _trials.Count > 1
        && _trials.Count == _spans.Count
        && _exact.Count == 0
        && (
            double.IsNaN(_trials[0].Time)
                ? isNumbered
                : _trials.TrueForAll(trial => Math.Abs(trial.Time - _trials[0].Time) < 1e-6)
        )
            ? _trials.ConvertAll(trial => trial.Sample)
            : null;

    /// <summary>A table of cut trials of one length is read as segments. If they differ in length, each event lies at its trial's time zero.</summary>
    public Recording ApplyTo(Recording recording, List<long>? cutTrials, ReadOptions options)
    {
        var ends = _spans.Skip(1).Select(span => span.Sample).Append(recording.Samples);
        var spans = _spans.Zip(ends, (span, end) => span with { Duration = end - span.Sample }).ToList();
        if (cutTrials is null)
        {
            var events = spans
                .Where(span => span.Label.Length > 0)
                .ToLookup(span => span.Label != Idle || options.IsClass(Idle));

            // In a column whose labels last, 0 is likely a class too, and is shown as one that a dataset could name.
            var labelsLast = events[true].Sum(span => span.Duration) > MinLabelledShare * recording.Samples;
            return recording with
            {
                OtherMarkers = labelsLast ? [.. events[false]] : [],
                Markers =
                [
                    .. events[true].Select(span => span.Duration > 1 ? span : span with { Duration = 0 }),
                    .. _exact,
                ],
            };
        }

        // A time that starts at a large number is no time from an event.
        var start = Math.Abs(_trials[0].Time) < 3600 ? _trials[0].Time : 0;
        return
            spans.TrueForAll(span => span.Duration == spans[0].Duration) && spans[0].Duration <= int.MaxValue
            ? recording with
            {
                Markers = spans,
                Timeline = Timeline.Unbroken,
                Precut = new Precut(spans.Count, (int)spans[0].Duration, start),
            }
            : recording with
            {
                Markers =
                [
                    .. spans.Select(span =>
                        span with
                        {
                            Sample = span.Sample - Math.Round(Math.Min(start, 0) * recording.Rate),
                            Duration = span.Duration + (Math.Min(start, 0) * recording.Rate),
                        }
                    ),
                ],
                Timeline = Timeline.BrokenAt(cutTrials),
            };
    }
}
