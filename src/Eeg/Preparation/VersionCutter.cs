using System.Numerics.Tensors;
using EegSearch.Eeg.Cleaning;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Signals;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Preparation;

/// <summary>
/// Cuts several versions of each segment from one recording. Each is cleaned, filtered, cut, and then
/// corrected for its baseline. Datasets and <c>predict</c> both use this, so a model sees new recordings
/// as it saw the old.
/// </summary>
internal sealed class VersionCutter : IDisposable
{
    private readonly List<(SegmentCutter Segment, SegmentCutter? Baseline)> _cutters = [];
    private readonly int _channels;

    /// <param name="spec">Its filters and preparation come before each version's.</param>
    /// <param name="recording">The open file.</param>
    /// <param name="cleaner">For that recording.</param>
    /// <param name="channels">The positions to cut.</param>
    /// <param name="span">Null for the whole of each segment of a file that is already cut.</param>
    /// <param name="versions">In the order in which they are written.</param>
    /// <param name="cancellation">Stops ICA.</param>
    public VersionCutter(
        DatasetSpec spec,
        Recording recording,
        RecordingCleaner cleaner,
        int[] channels,
        SegmentSpan? span,
        IEnumerable<SignalVersion> versions,
        CancellationToken cancellation
    )
    {
        _channels = channels.Length;
        foreach (var version in versions)
        {
            var settings = version.Settings.Entries.Aggregate(spec.Preparation, (all, own) =>
                all.With(own.Name, own.Value)
            );
            var cleaned = cleaner.Apply(settings, cancellation);
            var chain = new FilterChain(spec.Filters, recording.Rate, recording.Path, version.Bands);
            var baseline = settings.Get(PreparationParameters.Baseline) is { } interval
                ? new SegmentCutter(cleaned, channels, chain, SpanOf(interval, recording, chain.Rate))
                : null;
            _cutters.Add((new SegmentCutter(cleaned, channels, chain, span), baseline));
        }
    }

    /// <summary>The cutter of the first version.</summary>
    public SegmentCutter First => _cutters[0].Segment;

    /// <summary>How many values the versions of one segment have together.</summary>
    public int Values => _cutters.Count * _channels * First.Length;

    /// <summary>A segment is dropped from every version if its baseline is missing from one.</summary>
    public string? DropReasonOf(Marker marker) =>
        First.DropReasonOf(marker)
        ?? _cutters
            .Select(each => each.Baseline?.DropReasonOf(marker))
            .FirstOrDefault(reason => reason is not null);

    /// <summary>Fills versions x channels x samples.</summary>
    public void Cut(Marker marker, Span<float> signals)
    {
        foreach (var (segment, baseline) in _cutters)
        {
            var rows = signals[..(_channels * segment.Length)];
            signals = signals[rows.Length..];
            segment.Cut(marker, rows);
            if (baseline is null)
            {
                continue;
            }

            var interval = new float[_channels * baseline.Length];
            baseline.Cut(marker, interval);
            for (var channel = 0; channel < _channels; channel++)
            {
                var row = rows.Slice(channel * segment.Length, segment.Length);
                TensorPrimitives.Subtract(
                    row,
                    RowSums.Moments(interval.AsSpan(channel * baseline.Length, baseline.Length)).Mean,
                    row
                );
            }
        }
    }

    public void Dispose()
    {
        foreach (var (segment, baseline) in _cutters)
        {
            segment.Dispose();
            baseline?.Dispose();
        }
    }

    private static SegmentSpan SpanOf(SegmentSpan interval, Recording recording, double rate)
    {
        var (first, last) = SignalVersion.SamplesOf(interval, 0, rate);
        if (recording.Precut is { } precut)
        {
            var (start, samples) = (
                (long)Math.Round(precut.Start * rate),
                (int)Math.Round(precut.Length * rate / recording.Rate)
            );
            (first, last) = SignalVersion.LiesWithin(interval, precut.Start, samples, rate)
                ? (Math.Max(first, start), Math.Min(last, start + samples - 1))
                : throw new InputException(
                    recording.Path,
                    $"'baseline' [{interval.Start}, {interval.End}] must lie within the file's segments, which run from {precut.Start:0.###} to "
                        + $"{precut.Start + (samples / rate):0.###} s after the event. Change it, or save longer segments."
                );
        }

        return first <= last
            ? new SegmentSpan(first / rate, (last + 1) / rate)
            : throw new InputException(
                recording.Path,
                $"'baseline' [{interval.Start}, {interval.End}] holds no sample at {rate} Hz. Widen it."
            );
    }
}
