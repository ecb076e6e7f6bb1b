using EegSearch.Coordinator.Statistics;

namespace EegSearch.Coordinator.Results;

/// <summary>
/// The score of each subject's model, and of the model trained on all subjects, on each subject's held-out
/// segments.
/// </summary>
/// <param name="Subjects">The tested subject of each column.</param>
/// <param name="Rows">One row for each model that has been tested.</param>
/// <param name="Own">
/// In the search's metric, the mean score of each subject's model on that subject. This and the values after it are null while a
/// model is missing.
/// </param>
/// <param name="Others">The mean score of each subject's model on the other subjects.</param>
/// <param name="OwnAgainstOthers">
/// The signed-rank test, over subjects, of a subject's own model against the mean of the other subjects'
/// models.
/// </param>
/// <param name="OwnAgainstPooled">The same test, against the model trained on all subjects.</param>
public sealed record TransferMatrix(
    IReadOnlyList<string> Subjects,
    IReadOnlyList<TransferRow> Rows,
    double? Own,
    double? Others,
    TestOutcome? OwnAgainstOthers,
    TestOutcome? OwnAgainstPooled
)
{
    internal static TransferMatrix? Of(Evaluation evaluation)
    {
        var tested = evaluation
            .Fits.GroupBy(fit => fit.Test.Subject)
            .Where(fits => fits.All(fit => fit.Record is not null))
            .Select(fits => (Source: fits.Key, evaluation.PredictionsOf(fits).BySubject))
            .ToList();
        if (tested.Count == 0)
        {
            return null;
        }

        List<string> subjects = [.. tested[0].BySubject.Keys];
        var rows = tested.ConvertAll(model => new TransferRow(
            model.Source,
            subjects.ConvertAll(subject => model.BySubject[subject].Accuracy)
        )
        {
            Score = subjects.ConvertAll(subject => model.BySubject[subject].Score(evaluation.Metric)),
        });
        if (subjects.Count < 2 || evaluation.Fits.Any(fit => fit.Record is null))
        {
            return new TransferMatrix(subjects, rows, null, null, null, null);
        }

        double[] own = [.. subjects.Select(OwnScore)];
        double[] others = [.. subjects.Select(OthersScore)];
        var pooled = rows.First(row => row.TrainedOn is null).Score;
        var tests =
            subjects.Count < Significance.MinSubjects
                ? [null, null]
                : GroupComparer.WithHolmCorrection([
                    SignedRankTest.Of(own, others),
                    SignedRankTest.Of(own, pooled),
                ]);
        return new TransferMatrix(subjects, rows, own.Average(), others.Average(), tests[0], tests[1]);

        double OwnScore(string subject, int column) =>
            rows.First(row => row.TrainedOn == subject).Score[column];

        double OthersScore(string subject, int column) =>
            rows.Where(row => row.TrainedOn is not null && row.TrainedOn != subject)
                .Average(row => row.Score[column]);
    }
}

/// <summary>One model's accuracy on each subject. <c>TrainedOn</c> is null for the model of all subjects.</summary>
public sealed record TransferRow(string? TrainedOn, IReadOnlyList<double> Accuracy)
{
    /// <summary>The same in the search's metric.</summary>
    public IReadOnlyList<double> Score
    {
        get => field ?? Accuracy;
        init;
    }
}
