using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Randomness;

namespace EegSearch.Coordinator.Results;

/// <summary>
/// Scores on segments that were used neither for training nor for selection. With repeats, each score is the
/// mean over the seeds.
/// </summary>
public sealed record TestScores
{
    public required double Accuracy { get; init; }

    public required double Kappa { get; init; }

    /// <summary>
    /// The number of test segments. A segment is counted once, however often it was tested.
    /// </summary>
    public required int Segments { get; init; }

    public required double BalancedAccuracy { get; init; }

    /// <summary>The mean over the classes.</summary>
    public required double F1 { get; init; }

    public double? RocAuc { get; init; }

    /// <summary>The accuracy of always predicting the most common class.</summary>
    public required double Chance { get; init; }

    /// <summary>
    /// The lowest accuracy that is above chance with p ≤ 0.05. It is null if there are too few segments for
    /// any accuracy to be significant.
    /// </summary>
    public double? AccuracyToBeatChance { get; init; }

    /// <summary>
    /// The confidence interval of the accuracy. If there are several subjects, it is a bootstrap over
    /// subjects.
    /// </summary>
    public required Interval Interval { get; init; }

    public required double SubjectMean { get; init; }

    public double? SubjectSd { get; init; }

    /// <summary>The standard deviation of the accuracy over the seeds.</summary>
    public double? RepeatSd { get; init; }

    public required IReadOnlyList<ClassScores> Classes { get; init; }

    /// <summary>Segments by true class (rows) and predicted class.</summary>
    public required IReadOnlyList<IReadOnlyList<double>> Confusion { get; init; }

    public required IReadOnlyList<SubjectScores> Subjects { get; init; }

    internal static TestScores Of(PredictionSet set, IReadOnlyList<string> classes, ulong seed)
    {
        List<SubjectScores> subjects = [.. set.BySubject.Select(own => SubjectScores.Of(own.Key, own.Value))];
        var labels = set.Rows.DistinctBy(row => row.Segment).Select(row => row.Label).ToArray();
        var counts = classes.Select((_, label) => labels.AsSpan().Count(label)).ToArray();
        var chance = (double)counts.Max() / labels.Length;
        return new TestScores
        {
            Accuracy = set.Accuracy,
            Kappa = set.Mean(confusion => confusion.Kappa),
            Segments = labels.Length,
            BalancedAccuracy = set.Mean(confusion => confusion.BalancedAccuracy),
            F1 = set.Mean(confusion => confusion.MacroF1),
            RocAuc = set.RocAuc,
            Chance = chance,
            AccuracyToBeatChance = BinomialTest.AccuracyToBeat(labels.Length, chance),
            Interval = IntervalOf(set.Accuracy, labels.Length, subjects, seed),
            SubjectMean = subjects.Average(subject => subject.Accuracy),
            SubjectSd = Deviation(subjects.ConvertAll(subject => subject.Accuracy)),
            RepeatSd = Deviation([.. set.Confusions.Select(confusion => confusion.Accuracy)]),
            Classes = [.. classes.Select(ScoresOf)],
            Confusion = [.. classes.Select((_, actual) => ConfusionRow(actual))],
            Subjects = subjects,
        };

        ClassScores ScoresOf(string name, int label) =>
            new(
                name,
                set.Mean(confusion => confusion.Precision(label)),
                set.Mean(confusion => confusion.Recall(label)),
                set.Mean(confusion => confusion.F1(label)),
                counts[label]
            );

        double[] ConfusionRow(int actual) =>
            [.. classes.Select((_, predicted) => set.Mean(confusion => confusion[actual, predicted]))];
    }

    /// <summary>The sample standard deviation; null for fewer than two values.</summary>
    internal static double? Deviation(IReadOnlyList<double> values)
    {
        if (values.Count < 2)
        {
            return null;
        }

        var mean = values.Average();
        return Math.Sqrt(values.Sum(value => (value - mean) * (value - mean)) / (values.Count - 1));
    }

    // A bootstrap over a few subjects who happen to score alike would have no width. So the interval is
    // widened to include Wilson's interval over segments.
    private static Interval IntervalOf(
        double accuracy,
        int segments,
        List<SubjectScores> subjects,
        ulong seed
    )
    {
        var wilson = AccuracyInterval.OverSegments(accuracy, segments);
        var resampled =
            subjects.Count < 2
                ? wilson
                : AccuracyInterval.OverSubjects(
                    [.. subjects.Select(subject => subject.Accuracy)],
                    [.. subjects.Select(subject => subject.Segments)],
                    SeededRandom.For(seed, "bootstrap")
                );
        return new Interval(Math.Min(wilson.Low, resampled.Low), Math.Max(wilson.High, resampled.High));
    }
}

public sealed record ClassScores(string Class, double Precision, double Recall, double F1, int Segments);

public sealed record SubjectScores(
    string Subject,
    double Accuracy,
    double BalancedAccuracy,
    double Kappa,
    double F1,
    int Segments
)
{
    internal static SubjectScores Of(string subject, PredictionSet own) =>
        new(
            subject,
            own.Accuracy,
            own.Mean(confusion => confusion.BalancedAccuracy),
            own.Mean(confusion => confusion.Kappa),
            own.Mean(confusion => confusion.MacroF1),
            own.Segments
        );
}
