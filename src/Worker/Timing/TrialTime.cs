namespace EegSearch.Worker.Timing;

/// <param name="Seconds">From a trial's start to its result.</param>
/// <param name="AtLeast">Not one epoch ended while it was watched, so it takes longer than this.</param>
public sealed record TrialTime(double Seconds, bool AtLeast = false)
{
    /// <summary>Carries on at the pace of the later half of the epochs seen. The earlier ones include warming up.</summary>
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

        var (from, to) = (
            marks.Count > 1 ? marks[(marks.Count - 1) / 2] : (Step: 0, Seconds: 0.0),
            marks[^1]
        );
        return new TrialTime(
            to.Seconds + ((steps - to.Step) * (to.Seconds - from.Seconds) / (to.Step - from.Step))
        );
    }
}
