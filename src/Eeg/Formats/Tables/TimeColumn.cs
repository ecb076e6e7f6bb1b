using EegSearch.Eeg.Recordings;

namespace EegSearch.Eeg.Formats.Tables;

/// <summary>
/// Works out the sampling rate and the pauses from a time for each row, which may be rounded or jittery.
/// </summary>
internal static class TimeColumn
{
    // A lower rate most likely means that the times are not in seconds.
    private const double MinRate = 8;

    public static (double? Rate, Timeline Timeline) Read(List<double> seconds)
    {
        var steps = seconds.Skip(1).Zip(seconds, (later, earlier) => later - earlier).ToList();
        var rising = steps.Where(step => step > 0 && double.IsFinite(step)).Order().ToList();
        if (rising.Count == 0)
        {
            return (null, Timeline.Unbroken);
        }

        var longest = 1.5 * rising[(rising.Count - 1) * 95 / 100];
        var pauses = Enumerable
            .Range(0, steps.Count)
            .Where(index => Math.Abs(steps[index]) > longest)
            .Select(index => index + 1)
            .ToList();
        var even = steps.FindAll(step => Math.Abs(step) <= longest);
        var rate = even.Count / even.Sum();

        // Rounding leaves each stretch's length uncertain by the spread of the steps.
        var uncertainty = rate * (((even.Max() - even.Min()) * (pauses.Count + 1) / even.Sum()) + 1e-9);
        rate = Math.Abs(rate - Math.Round(rate)) <= uncertainty ? Math.Round(rate) : Math.Round(rate, 6);
        var timeline =
            pauses.TrueForAll(row => steps[row - 1] > 0) && double.IsFinite(seconds[0]) && rate >= MinRate
                ? Timeline.Timed([.. pauses.Select(row => ((long)row, (seconds[row] - seconds[0]) * rate))])
                : Timeline.BrokenAt(pauses.Select(row => (long)row));
        return (rate >= MinRate && double.IsFinite(rate) ? rate : null, timeline);
    }
}
