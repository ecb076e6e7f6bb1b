using EegSearch.Shared.Datasets;
using EegSearch.Shared.Scoring;

namespace EegSearch.Coordinator.Results;

/// <summary>The score that needs no signals.</summary>
internal static class ChanceLevel
{
    /// <param name="tested">The test segments. Only their labels and subjects are read.</param>
    /// <param name="metric">The score.</param>
    /// <param name="knownSubjects">
    /// The dataset, if the tested subjects were also trained on. A model can then learn each subject's own mix of classes.
    /// </param>
    public static double Of(PredictionSet tested, Metric metric, DatasetTable? knownSubjects)
    {
        var rows = tested.Rows.DistinctBy(row => row.Segment).ToList();
        var counts = rows.CountBy(row => row.Label).Select(count => count.Value).ToList();
        var guessing = metric switch
        {
            Metric.Accuracy => (double)counts.Max() / rows.Count,
            Metric.Kappa => 0,
            Metric.RocAuc => 0.5,
            _ => 1.0 / counts.Count,
        };
        if (knownSubjects is null || tested.BySubject.Count < 2)
        {
            return guessing;
        }

        // A subject's commonest class does best on accuracy, and the class that is commonest relative to everyone's does
        // best on the balanced scores.
        var overall = Shares(knownSubjects.Segments);
        var own = knownSubjects
            .Segments.GroupBy(segment => segment.Subject)
            .ToDictionary(subject => subject.Key, Shares);
        var relative = own.ToDictionary(
            subject => subject.Key,
            subject => subject.Value.Zip(overall, (share, all) => all > 0 ? share / all : 0).ToArray()
        );
        return Math.Max(guessing, Math.Max(ScoreOf(own), ScoreOf(relative)));

        float[] Shares(IEnumerable<Segment> segments)
        {
            int[] labels = [.. segments.Select(segment => segment.Label)];
            return
            [
                .. Enumerable
                    .Range(0, tested.Classes)
                    .Select(label => (float)labels.AsSpan().Count(label) / labels.Length),
            ];
        }

        double ScoreOf(Dictionary<string, float[]> guesses) =>
            tested
                .With(
                    rows.Select(row => new Prediction(
                        row.Segment,
                        row.Subject,
                        0,
                        row.Label,
                        guesses[row.Subject]
                    ))
                )
                .Score(metric);
    }
}
