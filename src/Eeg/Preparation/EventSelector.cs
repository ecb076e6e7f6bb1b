using EegSearch.Eeg.Recordings;

namespace EegSearch.Eeg.Preparation;

/// <summary>
/// Takes a dataset's events from one source, such as the annotations, a trigger channel or one column of a table. The same
/// code may mean something else in another source, or mark the same trial a second time.
/// </summary>
internal sealed class EventSelector(ClassMatcher classes)
{
    private readonly List<string> _sources = [];

    /// <summary>The sources that were chosen. There are several only if a recording has no class in the first.</summary>
    public IReadOnlyList<string> Sources => _sources;

    /// <summary>Leaves the recording only the events of a class that its chosen source gives, and all events of no class.</summary>
    public Recording Select(Recording recording)
    {
        var bySource = recording
            .Markers.Concat(recording.OtherMarkers)
            .Where(marker => classes.Match(marker) is not null)
            .GroupBy(marker => marker.Source)
            .OrderBy(events => recording.Sources.IndexOf(events.Key))
            .ToList();
        if (bySource.Count == 0 || recording.Precut is not null)
        {
            return recording;
        }

        var chosen = _sources
            .Select(source => bySource.Find(events => events.Key == source))
            .FirstOrDefault(events => events is not null)
            ?? bySource.MaxBy(events => events.DistinctBy(classes.Match).Count())!;

        // A class that is named by a word cannot be confused with one that is named by a number, so it may lie elsewhere.
        var (found, kinds) = (chosen.Select(classes.Match).ToHashSet(), chosen.Select(IsNumber).ToHashSet());
        var others = bySource
            .Where(events => events != chosen)
            .SelectMany(events => events)
            .ToLookup(marker => !found.Contains(classes.Match(marker)) && !kinds.Contains(IsNumber(marker)));
        _sources.AddRange(
            others[true].Select(marker => marker.Source).Prepend(chosen.Key).Except(_sources).ToList()
        );

        var taken = chosen.Select(PlaceOf).ToHashSet();
        if (others[false].FirstOrDefault(marker => !taken.Contains(PlaceOf(marker))) is { } rival)
        {
            recording = recording.Warn(
                $"Events come from {chosen.Key}. Those in {rival.Source} differ, and are left out. 'marker' can name another channel or column."
            );
        }

        var rest = recording.Markers.Where(marker => classes.Match(marker) is null);
        return recording with
        {
            Markers = [.. rest.Concat(chosen).Concat(others[true]).OrderBy(marker => marker.Sample)],
        };
    }

    private static bool IsNumber(Marker marker) => long.TryParse(marker.Label, out _);

    private (double, int?) PlaceOf(Marker marker) => (Math.Round(marker.Sample), classes.Match(marker));
}
