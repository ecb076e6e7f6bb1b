using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Store.Queries;
using EegSearch.Shared.Input;
using Google.Protobuf;

namespace EegSearch.Coordinator.Store;

/// <summary>
/// Adds planned trials to a search whose row the caller has locked. A trial's key is unique within its search, so
/// enqueueing the same trial twice adds nothing.
/// </summary>
internal static class TrialEnqueuer
{
    public const int TrialsPerBatch = 256;

    private static Sql TrialsTable =>
        $"""
            trials (search_id, key, run_key, role, permuted,
                    dataset, fold_key, settings, needs,
                    label, description, seed, stops, length, length_name,
                    keep_model, keep_checkpoint, cost, rank,
                    state, failures, losses, exclusive, checkpoint_epoch,
                    inherited_epochs, reached, reused, diverged_at, milliseconds)
            """;

    /// <summary>Returns the ids of all the trials, including those that were already stored.</summary>
    public static async Task<List<long>> EnqueueAsync(
        StoreConnection connection,
        string search,
        IReadOnlyList<PlannedTrial> trials,
        bool reuse
    )
    {
        var folds = trials.Select(trial => trial.Fold).DistinctBy(fold => (fold.Dataset, fold.Key));
        await connection.ExecuteAllAsync(folds.Select(fold => InsertFold(search, fold)));
        var ids = new List<long>();
        foreach (var batch in trials.DistinctBy(trial => trial.Key).Chunk(TrialsPerBatch))
        {
            // Keys are looked up one at a time. PostgreSQL answers a list of keys by reading the whole search, if it
            // planned that statement while the table was small.
            var inserted = await connection.QueryAllAsync<TrialId>(
                Sql.Inserts(TrialsTable, batch.Select(trial => TrialValues(search, trial)))
                    .Select(insert => (Sql)$"{insert} RETURNING key, id")
            );
            var added = inserted.ToDictionary(trial => trial.Key, trial => trial.Id);
            var existing = await connection.QueryAllAsync<TrialId>(
                batch
                    .Where(trial => !added.ContainsKey(trial.Key))
                    .Select(trial =>
                        (Sql)$"SELECT key, id FROM trials WHERE search_id = {search} AND key = {trial.Key}"
                    )
            );
            var missing = batch.Where(trial => added.ContainsKey(trial.Key)).ToList();
            var continuing = missing.Where(trial => trial.Continues is not null);
            await connection.ExecuteAllAsync(
                continuing.Select(trial =>
                    InheritCheckpoint(
                        from: $"search_id = {search} AND key = {trial.Continues}",
                        to: $"search_id = {search} AND key = {trial.Key}"
                    )
                )
            );
            if (reuse && missing.Count > 0)
            {
                await TrialReuse.ApplyAsync(connection, search, missing, added);
            }

            ids.AddRange([.. existing.Select(trial => trial.Id), .. added.Values]);
        }

        return ids;
    }

    /// <summary>
    /// Starts a new trial from a finished trial's checkpoint. If that checkpoint is gone, the new trial
    /// starts from the first epoch and gives the same numbers.
    /// </summary>
    public static Sql InheritCheckpoint(Sql from, Sql to) =>
        $"""
            UPDATE trials SET checkpoint = shorter.checkpoint, checkpoint_epoch = shorter.checkpoint_epoch,
                              inherited_epochs = shorter.checkpoint_epoch, reached = shorter.checkpoint_epoch
            FROM (SELECT checkpoint, checkpoint_epoch FROM trials
                  WHERE {from} AND state = 'finished' AND checkpoint IS NOT NULL) shorter
            WHERE {to} AND trials.checkpoint_epoch < shorter.checkpoint_epoch
            """;

    private static Sql InsertFold(string search, PlannedFold fold) =>
        $"""
            INSERT INTO folds (search_id, dataset, key, parts)
            VALUES ({search}, {fold.Dataset}, {fold.Key}, {fold.Parts.ToByteArray()})
            ON CONFLICT DO NOTHING
            """;

    private static Sql TrialValues(string search, PlannedTrial trial)
    {
        var role = Names.Of(trial.Role);
        var stops = string.Join(',', trial.Stops);
        var lengthName = trial.Model.Length?.Name;

        // Long trials start first, so that all slots finish at about the same time. Trials on permuted labels get a
        // negative rank, so they start only after every trial on the real labels has started.
        var rank = trial.Permuted ? -1 / (trial.Cost + 1) : trial.Cost;
        return $"""
            ({search}, {trial.Key}, {trial.RunKey}, {role}, {trial.Permuted},
             {trial.Fold.Dataset}, {trial.Fold.Key}, {trial.Settings.ToJson()}, {trial.Needs},
             {trial.Label}, {trial.Description}, {(long)trial.Seed}, {stops}, {trial.Stops[^1]}, {lengthName},
             {trial.KeepModel}, {trial.KeepCheckpoint}, {trial.Cost}, {rank},
             'queued', 0, 0, FALSE, 0,
             0, 0, FALSE, 0, 0)
            """;
    }

    private sealed class TrialId
    {
        public required string Key { get; init; }
        public long Id { get; init; }
    }
}
