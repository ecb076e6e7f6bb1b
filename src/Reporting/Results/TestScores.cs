using EegSearch.Coordinator.Audit;
using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Scoring;

namespace EegSearch.Coordinator.Results;

/// <summary>
/// Scores on segments that were used neither for training nor for selection. With repeats, each score is the
/// mean over the seeds.
/// </summary>
public sealed record TestScores
{
    /// <summary>The score in the search's metric.</summary>
    public double Score { get; init; }

    /// <summary>The 95% interval of <see cref="Score"/>.</summary>
    public Interval ScoreInterval
    {
        get => field ?? Interval;
        init;
    }

    /// <summary>The <see cref="Score"/> that needs no signals.</summary>
    public double ScoreChance { get; init; }

    /// <summary>What was counted as independent: segment, block, run, session or subject.</summary>
    public string Unit
    {
        get => field ?? "segment";
        init;
    }

    /// <summary>How many of those were tested.</summary>
    public int Units { get; init; }

    /// <summary>
    /// Whether the score is above chance, allowing for the number of groups that were compared. It is false for a leaky
    /// test, and where there are too few units to tell.
    /// </summary>
    public bool AboveChance { get; init; }

    public bool TooFewUnits { get; init; }

    /// <summary>With one label for each person, the score of one prediction for each.</summary>
    public VoteScores? Vote { get; init; }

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

    /// <summary>The accuracy of always predicting the most common class, or each subject's own if they were trained on.</summary>
    public required double Chance { get; init; }

    /// <summary>
    /// The lowest accuracy that is above chance with p ≤ 0.05. It is null if there are too few segments for
    /// any accuracy to be significant.
    /// </summary>
    public double? AccuracyToBeatChance { get; init; }

    /// <summary>
    /// The confidence interval of the accuracy.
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

    internal static TestScores Of(Evaluation evaluation, int groupsCompared)
    {
        var (set, metric) = (evaluation.Predictions, evaluation.Metric);
        var audit = DatasetAudit.Of(evaluation.Dataset.Table);
        var accuracy = evaluation.EstimateOf(set, Metric.Accuracy);
        var score = metric == Metric.Accuracy ? accuracy : evaluation.EstimateOf(set, metric);
        return Of(set, evaluation.Dataset.Table.Classes, accuracy, score) with
        {
            Unit = audit.Unit,
            AboveChance =
                evaluation is { IsComplete: true, IsLeaky: false } && score.IsAboveChance(groupsCompared),
            Vote = audit.LabelsFollowSubjects ? VoteScores.Of(evaluation) : null,
        };
    }

    internal static TestScores Of(
        PredictionSet set,
        IReadOnlyList<string> classes,
        Estimate accuracy,
        Estimate score
    )
    {
        List<SubjectScores> subjects =
        [
            .. set.BySubject.Select(own => SubjectScores.Of(own.Key, own.Value, score.Metric)),
        ];
        var labels = set.Rows.DistinctBy(row => row.Segment).Select(row => row.Label).ToArray();
        var counts = classes.Select((_, label) => labels.AsSpan().Count(label)).ToArray();

        return new TestScores
        {
            Score = score.Score,
            ScoreInterval = score.Interval,
            ScoreChance = score.Chance,
            Units = score.Units,
            TooFewUnits = score.HasTooFewUnits,
            Accuracy = set.Accuracy,
            Kappa = set.Mean(confusion => confusion.Kappa),
            Segments = labels.Length,
            BalancedAccuracy = set.Mean(confusion => confusion.BalancedAccuracy),
            F1 = set.Mean(confusion => confusion.MacroF1),
            RocAuc = set.RocAuc,
            Chance = accuracy.Chance,
            AccuracyToBeatChance = accuracy.AccuracyToBeatChance,
            Interval = accuracy.Interval,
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
    /// <summary>In the search's metric. It is null where the metric needs two classes and the subject has one.</summary>
    public double? Score { get; init; }

    internal static SubjectScores Of(string subject, PredictionSet own, Metric metric) =>
        new(
            subject,
            own.Accuracy,
            own.Mean(confusion => confusion.BalancedAccuracy),
            own.Mean(confusion => confusion.Kappa),
            own.Mean(confusion => confusion.MacroF1),
            own.Segments
        )
        {
            Score = own.ScoreIfDefined(metric),
        };
}
