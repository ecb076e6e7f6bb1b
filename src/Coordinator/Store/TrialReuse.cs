using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Store.Queries;
using EegSearch.Protos;
using EegSearch.Shared.Steps;

namespace EegSearch.Coordinator.Store;

/// <summary>
/// Finishes new trials with the results of other searches' trials, or starts them from those trials'
/// checkpoints. Results are copied, so the other search can be deleted afterwards.
/// </summary>
internal static class TrialReuse
{
    // A GPU rounds differently from a CPU, and draws other random numbers. Where the search's device or the trial's
    // engine is not known, the trial is reused, and the search's results say which engines they came from.
    private static Sql SuitsDevice =>
        $"""
            (s.device IS NULL OR engine IS NULL OR engine = {EngineNames.Classical}
             OR CASE s.device WHEN 'cuda' THEN engine = {EngineNames.LibtorchCuda} ELSE engine NOT LIKE '%cuda%' END)
            """;

    public static async Task ApplyAsync(
        StoreConnection connection,
        string search,
        IReadOnlyList<PlannedTrial> trials,
        Dictionary<string, long> ids
    )
    {
        var runKeys = Sql.List(trials.Select(trial => trial.RunKey).Distinct());
        var finished = await connection.QueryAsync<SourceTrial>(
            $"""
            SELECT t.id, key, run_key, stops, diverged_at, predictions, model, engine, dataset, checkpoint, checkpoint_epoch
            FROM trials t JOIN searches s ON s.id = {search}
            WHERE t.state = 'finished' AND run_key IN ({runKeys}) AND search_id <> s.id AND {SuitsDevice}
            ORDER BY t.id
            """
        );
        var sources = finished.ToLookup(source => source.RunKey);
        foreach (var trial in trials)
        {
            if (sources[trial.RunKey].FirstOrDefault(source => Covers(source, trial)) is { } source)
            {
                await CopyAsync(connection, source, trial, ids[trial.Key]);
            }
            else if (
                sources[trial.RunKey]
                    .Where(each => Precedes(each, trial))
                    .MaxBy(each => each.CheckpointEpoch) is
                { } shorter
            )
            {
                await connection.ExecuteAsync(
                    TrialEnqueuer.InheritCheckpoint(from: $"id = {shorter.Id}", to: $"id = {ids[trial.Key]}")
                );
            }
        }
    }

    // A selection trial needs only the curve, and a network's curve contains the curve of every shorter run.
    private static bool Covers(SourceTrial source, PlannedTrial trial)
    {
        if (source.Key == trial.Key)
        {
            return true;
        }

        if (trial.Role != TrialRole.Selection)
        {
            return false;
        }

        var stops = CurveSql.ParseStops(source.Stops);
        return trial.Model.IsNetwork ? stops[^1] >= trial.Stops[^1] : trial.Stops.All(stops.Contains);
    }

    // A checkpoint names its segments by their positions, which differ between datasets.
    private static bool Precedes(SourceTrial source, PlannedTrial trial) =>
        source.Checkpoint is not null
        && source.Dataset == trial.Fold.Dataset
        && source.CheckpointEpoch <= trial.Stops[^1];

    private static async Task CopyAsync(
        StoreConnection connection,
        SourceTrial source,
        PlannedTrial trial,
        long id
    )
    {
        var length = trial.Stops[^1];
        var curve = await connection.QueryAsync<StoredEpoch>(
            $"""
            SELECT {StoredEpoch.EpochColumns} FROM epochs e
            WHERE trial_id = {source.Id} AND epoch <= {length} ORDER BY epoch
            """
        );
        var result = new TrialResult
        {
            Curve = { curve.Select(epoch => epoch.ToMetrics()) },
            DivergedAt = source.DivergedAt <= length ? source.DivergedAt : 0,
        };
        if (curve.Count == 0 && result.DivergedAt == 0)
        {
            // The source trial's search was deleted a moment ago.
            return;
        }

        var reached = curve.LastOrDefault()?.Epoch ?? 0;
        var identical = source.Key == trial.Key ? source : null;
        await connection.ExecuteAllAsync([
            $"""
            UPDATE trials SET state = 'finished', reused = TRUE, checkpoint = NULL, reached = {reached},
                diverged_at = {result.DivergedAt}, predictions = {identical?.Predictions},
                model = {identical?.Model}, engine = {source.Engine}
            WHERE id = {id}
            """,
            .. CurveSql.InsertResult(id, trial.Settings, trial.Stops, result),
        ]);
    }

    private sealed class SourceTrial
    {
        public long Id { get; init; }
        public required string Key { get; init; }
        public required string RunKey { get; init; }
        public required string Stops { get; init; }
        public int DivergedAt { get; init; }
        public byte[]? Predictions { get; init; }
        public string? Model { get; init; }

        public string? Engine { get; init; }

        public required string Dataset { get; init; }

        public string? Checkpoint { get; init; }

        public int CheckpointEpoch { get; init; }
    }
}
