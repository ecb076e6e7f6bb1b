using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Input;
using Fields = System.Collections.Generic.IReadOnlyDictionary<string, EegSearch.Eeg.Formats.Arrays.Variable>;

namespace EegSearch.Eeg.Formats.Matlab;

/// <summary>
/// Finds each epoch's own event in an EEGLAB file that MNE exported. EEGLAB counts latencies through the epochs laid end to
/// end. MNE's exporter writes those of the uncut recording, or else each epoch's start less one, so an event's latency
/// does not lie in its epoch. The exporter also adds the recording's annotations, numbered by where their latencies
/// fall, and events called "dummy".
/// </summary>
internal static class MneEpochEvents
{
    public const string Warning =
        "MNE exported these epochs, and does not store their order. They are labelled in order of time, which is wrong if they were shuffled. "
        + "epochs.save('NAME-epo.fif') keeps any order.";

    private const string Dummy = "dummy";

    /// <summary>One event at each epoch's time zero, or null for a file that follows EEGLAB's rule.</summary>
    public static List<Marker>? Recover(IReadOnlyList<Fields> items, Precut precut, Recording recording)
    {
        var all = items
            .Select(item => new Event(
                item.GetValueOrDefault("type")?.Text.Trim() ?? string.Empty,
                item.GetValueOrDefault("latency")?.Number,
                item.GetValueOrDefault("epoch")?.Number
            ))
            .ToList();
        var events = all.FindAll(each => each is { Type: not Dummy, Latency: not null, Epoch: not null });
        var displaced = events.FindAll(each => !LiesInItsEpoch(each));

        // EEGLAB itself leaves the odd event just outside its epoch, after resampling. Every epoch then has one inside too.
        var everyEpochHasOne =
            events.Except(displaced).Select(each => each.Epoch).Distinct().Count() == precut.Count;
        if (
            !all.Exists(each => each.Type == Dummy)
            && (
                displaced.Count == 0
                || (
                    everyEpochHasOne
                    && !displaced.Exists(each => each.Epoch == 0)
                    && displaced.Count != precut.Count
                )
            )
        )
        {
            return null;
        }

        var own =
            events.Count == precut.Count ? events
            : displaced.Count == precut.Count ? displaced
            : Completed();
        var zero = Math.Clamp(-precut.Start * recording.Rate, 0, precut.Length - 1);
        return
        [
            .. own.OrderBy(each => each.Epoch)
                .Select((each, index) => new Marker(each.Type, ((double)index * precut.Length) + zero)),
        ];

        bool LiesInItsEpoch(Event each) =>
            Math.Floor((each.Latency!.Value - 0.5) / precut.Length) + 1 == each.Epoch
            || Math.Floor((each.Latency.Value - 1) / precut.Length) + 1 == each.Epoch;

        // An epoch's own event can lie in its epoch by chance, where it looks like an annotation.
        List<Event> Completed()
        {
            var taken = displaced.Select(each => each.Epoch).ToHashSet();
            var others = events
                .Where(each => !taken.Contains(each.Epoch) && each.Epoch < precut.Count)
                .GroupBy(each => each.Epoch)
                .ToList();
            return
                taken.Count + others.Count == precut.Count
                && taken.Count == displaced.Count
                && others.TrueForAll(same => same.DistinctBy(each => each.Type).Count() == 1)
                ? [.. displaced, .. others.Select(same => same.First())]
                : throw new InputException(
                    recording.Path,
                    "Its events do not say which belongs to which epoch, as happens when MNE exports epochs with annotations. "
                        + "In MNE, use epochs.save('NAME-epo.fif') in place of epochs.export."
                );
        }
    }

    private sealed record Event(string Type, double? Latency, double? Epoch);
}
