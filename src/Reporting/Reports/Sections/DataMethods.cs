using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Results;
using EegSearch.Shared.Datasets;
using static EegSearch.Coordinator.Results.Wording;
using static EegSearch.Shared.Input.Plural;

namespace EegSearch.Coordinator.Reports.Sections;

/// <summary>The methods of one dataset: what it held, and what was done to it before any split.</summary>
internal static class DataMethods
{
    public static IEnumerable<string?> Of(SearchRecord record, SearchDataset dataset)
    {
        var (table, spec) = (dataset.Table, record.Spec.Datasets.First(entry => entry.Name == dataset.Name));
        var classes = table
            .Classes.Take(MethodsSection.MaxListed)
            .Select((name, label) => $"{table.Segments.Count(segment => segment.Label == label):N0} {name}");
        var span = spec.Segment is { } cut ? $", {cut.Start} to {cut.End} s from the event" : null;
        yield return $"The {(spec.IsSimulated ? "simulated " : null)}dataset “{dataset.Name}” held "
            + $"{Count(table.Segments.Count, "segment")} ({string.Join(", ", classes)}"
            + $"{(table.Classes.Count > MethodsSection.MaxListed ? ", …" : null)}) from {Count(table.Subjects().Count, "subject")}, each of "
            + $"{Count(table.Channels.Count, "channel")} and {table.Samples / table.Rate:0.###} s "
            + $"at {table.Rate:0.###} Hz{span}.";
        yield return table.TrainingSegments == 0
            ? null
            : $"Of these, {table.TrainingSegments:N0} came from {List(record.Spec.Protocol.TrainOn)}, for training. What follows is the preparation of “{dataset.Name}” itself.";
        yield return spec.Reject.Channels is { } deviations
            ? $"In each recording, channels whose SD above 1 Hz lay more than {deviations} SD above the channels' mean were set to zero."
            : null;
        foreach (var parameter in PreparationParameters.All)
        {
            yield return PreparationParameters.Methods(parameter, spec.Preparation);
        }

        yield return Filters(spec.Filters);
        string?[] rejected =
        [
            spec.Reject.Flagged ? "the recording flagged them as artefacts" : null,
            spec.Reject.Outliers is { } limit
                ? $"their mean absolute value lay more than {limit} SD above their subject's mean"
                : null,
            spec.Reject.PeakToPeak is { } range ? $"they exceeded {range} µV peak to peak" : null,
        ];
        yield return rejected.Any(reason => reason is not null)
            ? $"Segments were to be dropped where {string.Join(" or ", rejected.OfType<string>())}."
            : null;
        yield return spec.Reject.Outliers is null
            ? null
            : "That mean and SD were taken over all of a subject's segments before the split, so the signals of test segments, "
                + "though not their labels, had a part in which segments were kept.";
        if (table.Provenance is { } known)
        {
            var dropped = known.Dropped.Values.Sum();
            yield return dropped == 0
                ? "No segment was dropped."
                : $"Of {Count(table.Segments.Count + dropped, "segment")}, {dropped:N0} {(dropped == 1 ? "was" : "were")} dropped "
                    + $"({string.Join("; ", known.Dropped.Select(reason => $"{reason.Key}: {reason.Value:N0}"))}).";
            yield return known.LeftOut.Count == 0
                ? null
                : $"Channel {List(known.LeftOut)} was left out, because it held the label.";
        }

        var findings = record.Design[dataset.Name].Findings;
        yield return findings.Count == 0
            ? null
            : $"An audit of the design found that {string.Join("; ", findings)}.";
    }

    private static string Filters(FilterSpec filters)
    {
        var band = (filters.Highpass, filters.Lowpass) switch
        {
            ({ } low, { } high) => $"band-pass filtered from {low} to {high} Hz",
            ({ } low, null) => $"high-pass filtered at {low} Hz",
            (null, { } high) => $"low-pass filtered at {high} Hz",
            _ => null,
        };
        string?[] steps =
        [
            filters.Notches.Count > 0
                ? $"notch-filtered at {List(filters.Notches.Select(notch => $"{notch}"))} Hz"
                : null,
            band is null ? null : $"{band} (zero-phase Butterworth of order {filters.Order})",
            filters.Resample is { } rate ? $"resampled to {rate} Hz" : null,
        ];
        return filters.IsEmpty ? "No filter was applied." : $"Signals were {List(steps.OfType<string>())}.";
    }
}
