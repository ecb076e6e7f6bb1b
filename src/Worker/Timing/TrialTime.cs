namespace EegSearch.Worker.Timing;

/// <param name="Seconds">From a trial's start to its result.</param>
/// <param name="AtLeast">No epoch ended during the measurement, so the time is a lower bound.</param>
public sealed record TrialTime(double Seconds, bool AtLeast = false)
{
    /// <summary>
    /// Extrapolates from the later half of the measured epochs, because the earlier epochs include warming
    /// up.
    /// </summary>
    internal static TrialTime From(
        IReadOnlyList<(int Step, double Seconds)> marks,
        int steps,
        double watchedSeconds
    )
    {
        if (marks.Count == 0)
        {
            return new TrialTime(watchedSeconds * steps, AtLeast: true);
        }

        var from = marks.Count > 1 ? marks[(marks.Count - 1) / 2] : (Step: 0, Seconds: 0.0);
        var to = marks[^1];
        var remaining = (steps - to.Step) * (to.Seconds - from.Seconds) / (to.Step - from.Step);
        return new TrialTime(to.Seconds + remaining);
    }
}
