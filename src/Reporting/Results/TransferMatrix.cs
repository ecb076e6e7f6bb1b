using EegSearch.Coordinator.Statistics;

namespace EegSearch.Coordinator.Results;

/// <summary>How the model of each subject, and that of all of them, does on each subject's held-out segments.</summary>
/// <param name="Subjects">Whom the columns test.</param>
/// <param name="Rows">One for each model that has been tested.</param>
/// <param name="Own">The mean accuracy of subjects' models on themselves. Null, like the rest, while a model is missing.</param>
/// <param name="Others">Their mean accuracy on everyone else.</param>
/// <param name="OwnAgainstOthers">The signed-rank test of each subject's own model against the mean of the
/// others' on them.</param>
/// <param name="OwnAgainstPooled">Likewise, against the model trained on all subjects.</param>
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
        ));
        if (subjects.Count < 2 || evaluation.Fits.Any(fit => fit.Record is null))
        {
            return new TransferMatrix(subjects, rows, null, null, null, null);
        }

        double[] own =
        [
            .. subjects.Select(
                (subject, column) => rows.First(row => row.TrainedOn == subject).Accuracy[column]
            ),
        ];
        double[] others =
        [
            .. subjects.Select(
                (subject, column) =>
                    rows.Where(row => row.TrainedOn is not null && row.TrainedOn != subject)
                        .Average(row => row.Accuracy[column])
            ),
        ];
        var pooled = rows.First(row => row.TrainedOn is null).Accuracy;
        var tests =
            subjects.Count < Significance.MinSubjects
                ? [null, null]
                : Comparer.Corrected([SignedRankTest.Of(own, others), SignedRankTest.Of(own, pooled)]);
        return new TransferMatrix(subjects, rows, own.Average(), others.Average(), tests[0], tests[1]);
    }
}

/// <summary>One model's accuracy on each subject. <c>TrainedOn</c> is null for the model of all subjects.</summary>
public sealed record TransferRow(string? TrainedOn, IReadOnlyList<double> Accuracy);
