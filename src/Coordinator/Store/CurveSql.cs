using System.Globalization;
using EegSearch.Coordinator.Store.Queries;
using EegSearch.Protos;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;

namespace EegSearch.Coordinator.Store;

/// <summary>The SQL for learning curves, and for the epoch of a curve that is kept at each stop.</summary>
internal static class CurveSql
{
    /// <summary>The score that the search <c>s</c> maximises, in the row <c>e</c> of <c>epochs</c>.</summary>
    public static Sql Score =>
        $"""
            CASE s.metric WHEN 'accuracy' THEN e.accuracy WHEN 'balanced-accuracy' THEN e.balanced_accuracy
                          WHEN 'kappa' THEN e.kappa WHEN 'f1' THEN e.f1 ELSE e.roc_auc END
            """;

    private static Sql EpochsTable =>
        $"""
            epochs (trial_id, epoch, train_loss, train_accuracy, seconds, examples,
                    loss, accuracy, balanced_accuracy, kappa, f1, roc_auc)
            """;

    public static int[] ParseStops(string stops) =>
        [.. stops.Split(',').Select(stop => int.Parse(stop, CultureInfo.InvariantCulture))];

    public static bool IsFinite(EpochMetrics epoch) =>
        double.IsFinite(epoch.TrainLoss + epoch.TrainAccuracy + epoch.Seconds)
        && (epoch.Validation is null || IsFinite(epoch.Validation));

    public static IEnumerable<Sql> InsertEpochs(long trial, IEnumerable<EpochMetrics> epochs) =>
        Sql.Inserts(EpochsTable, epochs.Select(epoch => EpochValues(trial, epoch)));

    /// <summary>
    /// Inserts a finished trial's whole curve, and the kept epoch of each stop that the trial reached without diverging.
    /// </summary>
    public static IEnumerable<Sql> InsertResult(
        long trial,
        Settings settings,
        IEnumerable<int> stops,
        TrialResult result
    )
    {
        var outcomes = stops
            .Select(stop => (Stop: stop, Kept: EpochJudge.KeptAt(stop, settings, result)))
            .Where(outcome => outcome.Kept is not null)
            .Select(outcome => (Sql)$"({trial}, {outcome.Stop}, {outcome.Kept!.Epoch})");
        return InsertEpochs(trial, result.Curve)
            .Concat(Sql.Inserts($"outcomes (trial_id, stop, kept_epoch)", outcomes));
    }

    private static bool IsFinite(Scores scores) =>
        double.IsFinite(
            scores.Loss + scores.Accuracy + scores.BalancedAccuracy + scores.Kappa + scores.F1 + scores.RocAuc
        );

    private static Sql EpochValues(long trial, EpochMetrics epoch)
    {
        var scores = epoch.Validation;
        return $"""
            ({trial}, {epoch.Epoch}, {epoch.TrainLoss}, {epoch.TrainAccuracy}, {epoch.Seconds},
             {epoch.Examples}, {scores?.Loss}, {scores?.Accuracy}, {scores?.BalancedAccuracy},
             {scores?.Kappa}, {scores?.F1}, {scores?.RocAuc})
            """;
    }
}

/// <summary>The validation scores in a row of <c>epochs</c>. They are all null if the fold has no validation part.</summary>
internal class StoredScores
{
    /// <summary>The columns to select from <c>epochs e</c>.</summary>
    public static Sql ScoreColumns => $"e.loss, e.accuracy, e.balanced_accuracy, e.kappa, e.f1, e.roc_auc";

    public double? Loss { get; init; }
    public double Accuracy { get; init; }
    public double BalancedAccuracy { get; init; }
    public double Kappa { get; init; }
    public double F1 { get; init; }
    public double RocAuc { get; init; }

    public Scores? ToScores() =>
        Loss is { } loss
            ? new Scores
            {
                Loss = loss,
                Accuracy = Accuracy,
                BalancedAccuracy = BalancedAccuracy,
                Kappa = Kappa,
                F1 = F1,
                RocAuc = RocAuc,
            }
            : null;
}

/// <summary>A row of <c>epochs</c>.</summary>
internal class StoredEpoch : StoredScores
{
    /// <summary>The columns to select from <c>epochs e</c>.</summary>
    public static Sql EpochColumns =>
        $"e.epoch, e.train_loss, e.train_accuracy, e.seconds, e.examples, {ScoreColumns}";

    public int Epoch { get; init; }
    public double TrainLoss { get; init; }
    public double TrainAccuracy { get; init; }
    public double Seconds { get; init; }
    public int Examples { get; init; }

    public EpochMetrics ToMetrics() =>
        new()
        {
            Epoch = Epoch,
            TrainLoss = TrainLoss,
            TrainAccuracy = TrainAccuracy,
            Seconds = Seconds,
            Examples = Examples,
            Validation = ToScores(),
        };
}
