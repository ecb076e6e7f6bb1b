using System.Data.Common;
using System.Globalization;
using EegSearch.Protos;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;

namespace EegSearch.Coordinator.Store;

/// <summary>How curves and the epochs that count on them are written and read.</summary>
internal static class CurveSql
{
    /// <summary>The columns of <c>epochs e</c> that <see cref="ReadEpoch"/> reads.</summary>
    public static Sql EpochColumns =>
        $"e.epoch, e.train_loss, e.train_accuracy, e.seconds, e.examples, {ScoreColumns}";

    public static Sql ScoreColumns => $"e.loss, e.accuracy, e.balanced_accuracy, e.kappa, e.f1, e.roc_auc";

    /// <summary>The score that the search <c>s</c> maximises, in the row <c>e</c>.</summary>
    public static Sql Score =>
        $"""
            CASE s.metric WHEN 'accuracy' THEN e.accuracy WHEN 'balanced-accuracy' THEN e.balanced_accuracy
                          WHEN 'kappa' THEN e.kappa WHEN 'f1' THEN e.f1 ELSE e.roc_auc END
            """;

    public static int[] ParseStops(string stops) =>
        [.. stops.Split(',').Select(stop => int.Parse(stop, CultureInfo.InvariantCulture))];

    public static bool IsFinite(EpochMetrics epoch) =>
        double.IsFinite(epoch.TrainLoss + epoch.TrainAccuracy + epoch.Seconds)
        && (
            epoch.Validation is not { } s
            || double.IsFinite(s.Loss + s.Accuracy + s.BalancedAccuracy + s.Kappa + s.F1 + s.RocAuc)
        );

    public static IEnumerable<Sql> InsertEpochs(long trial, IEnumerable<EpochMetrics> epochs) =>
        SqlExtensions.Inserts(
            $"""
            epochs (trial_id, epoch, train_loss, train_accuracy, seconds, examples,
                    loss, accuracy, balanced_accuracy, kappa, f1, roc_auc)
            """,
            epochs.Select(epoch =>
                (Sql)
                    $"""
                        ({trial}, {epoch.Epoch}, {epoch.TrainLoss}, {epoch.TrainAccuracy}, {epoch.Seconds}, {epoch.Examples},
                         {epoch.Validation?.Loss}, {epoch.Validation?.Accuracy}, {epoch.Validation?.BalancedAccuracy},
                         {epoch.Validation?.Kappa}, {epoch.Validation?.F1}, {epoch.Validation?.RocAuc})
                        """
            )
        );

    /// <summary>A finished trial's whole curve, and the epoch that counts at each stop that it did not diverge before.</summary>
    public static IEnumerable<Sql> InsertResult(
        long trial,
        Settings settings,
        IEnumerable<int> stops,
        TrialResult result
    ) =>
        InsertEpochs(trial, result.Curve)
            .Concat(
                SqlExtensions.Inserts(
                    $"outcomes (trial_id, stop, kept_epoch)",
                    stops
                        .Select(stop => (Stop: stop, Kept: EpochJudge.KeptAt(stop, settings, result)))
                        .Where(outcome => outcome.Kept is not null)
                        .Select(outcome => (Sql)$"({trial}, {outcome.Stop}, {outcome.Kept!.Epoch})")
                )
            );

    public static EpochMetrics ReadEpoch(DbDataReader row, int first) =>
        new()
        {
            Epoch = row.GetInt32(first),
            TrainLoss = row.GetDouble(first + 1),
            TrainAccuracy = row.GetDouble(first + 2),
            Seconds = row.GetDouble(first + 3),
            Examples = row.GetInt32(first + 4),
            Validation = ReadScores(row, first + 5),
        };

    public static Scores? ReadScores(DbDataReader row, int first) =>
        row.IsDBNull(first)
            ? null
            : new()
            {
                Loss = row.GetDouble(first),
                Accuracy = row.GetDouble(first + 1),
                BalancedAccuracy = row.GetDouble(first + 2),
                Kappa = row.GetDouble(first + 3),
                F1 = row.GetDouble(first + 4),
                RocAuc = row.GetDouble(first + 5),
            };
}
