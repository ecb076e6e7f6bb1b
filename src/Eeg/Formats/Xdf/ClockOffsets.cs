namespace EegSearch.Eeg.Formats.Xdf;

/// <summary>
/// What to add to a stream's time stamps to get the recorder's time. The recorder measures that every few seconds. If the
/// stream's computer restarts, its clock starts anew, and each such run gets a line of its own.
/// </summary>
internal sealed class ClockOffsets
{
    private const double ResetSeconds = 1;

    private readonly List<List<(double Time, double Offset)>> _runs = [];

    public void Add(double time, double offset)
    {
        if (!double.IsFinite(time + offset))
        {
            return;
        }

        if (
            _runs is not [.., [.., var last]]
            || time < last.Time
            || Math.Abs(offset - last.Offset) > ResetSeconds
        )
        {
            _runs.Add([]);
        }

        _runs[^1].Add((time, offset));
    }

    /// <summary>A function that corrects the stream's stamps. It must be given them in the order of the file.</summary>
    public Func<double, double> Corrector()
    {
        // One measurement that is far off is a fault of the network, and not a clock of its own.
        var runs = _runs.Exists(run => run.Count > 1) ? _runs.FindAll(run => run.Count > 1) : _runs;
        var lines = runs.ConvertAll(LineOf);
        var (current, previous) = (0, double.NegativeInfinity);
        return stamp =>
        {
            var wentBack = stamp < previous - ResetSeconds;
            if (
                current + 1 < runs.Count
                && (
                    wentBack
                    || (
                        stamp > runs[current][^1].Time
                        && Distance(current + 1) < Distance(current)
                        && runs[current + 1][0].Time > runs[current][^1].Time
                    )
                )
            )
            {
                current++;
            }

            previous = stamp;
            return runs.Count == 0 ? stamp : stamp + lines[current](stamp);

            double Distance(int run) => Math.Max(runs[run][0].Time - stamp, stamp - runs[run][^1].Time);
        };
    }

    // Medians, because a measurement during network traffic can be off by much more than the others.
    private static Func<double, double> LineOf(List<(double Time, double Offset)> run)
    {
        var (origin, half) = (run[0].Time, (run.Count + 1) / 2);
        var slope = Median(
            run.Zip(run.Skip(half), (early, late) => (late.Offset - early.Offset) / (late.Time - early.Time))
                .Where(double.IsFinite)
        );
        var start = Median(run.Select(each => each.Offset - (slope * (each.Time - origin))));
        return time => start + (slope * (time - origin));
    }

    private static double Median(IEnumerable<double> values) =>
        values.Order().ToList() is { Count: > 0 } sorted
            ? (sorted[(sorted.Count - 1) / 2] + sorted[sorted.Count / 2]) / 2
            : 0;
}
