using EegSearch.Coordinator.Protocols;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using Google.Protobuf;

namespace EegSearch.Coordinator.Store;

/// <summary>Puts planned trials into a locked search. A key is unique within a search, so planning twice adds nothing.</summary>
internal static class TrialPlanting
{
    private const int TrialsAtOnce = 256;

    /// <summary>Gives the trials' ids, whether they are new or were there.</summary>
    public static async Task<List<long>> AddAsync(
        StoreContext context,
        string search,
        IReadOnlyList<PlannedTrial> trials,
        bool reuse
    )
    {
        var folds = trials.Select(trial => trial.Fold).DistinctBy(fold => (fold.Dataset, fold.Key));
        await context.ExecuteAllAsync(
            folds.Select(fold =>
                (Sql)
                    $"""
                        INSERT INTO folds (search_id, dataset, key, parts)
                        VALUES ({search}, {fold.Dataset}, {fold.Key}, {fold.Parts.ToByteArray()})
                        ON CONFLICT DO NOTHING
                        """
            )
        );
        var ids = new List<long>();
        foreach (var batch in trials.DistinctBy(trial => trial.Key).Chunk(TrialsAtOnce))
        {
            var before = await IdsAsync(context, search, batch);
            var fresh = batch.Where(trial => !before.ContainsKey(trial.Key)).ToList();
            await context.ExecuteAllAsync(
                SqlExtensions.Inserts(Table, fresh.Select(trial => Row(search, trial)))
            );
            var added = fresh.Count > 0 ? await IdsAsync(context, search, fresh) : [];
            await context.ExecuteAllAsync(
                fresh.Where(trial => trial.Continues is not null).Select(trial => Inherit(search, trial))
            );
            if (reuse && fresh.Count > 0)
            {
                await TrialReuse.ApplyAsync(context, search, fresh, added);
            }

            ids.AddRange([.. before.Values, .. added.Values]);
        }

        return ids;
    }

    private static Sql Table =>
        $"""
            trials (search_id, key, run_key, role, permuted, dataset, fold_key, settings, label, description, seed, stops, length,
                    length_name, keep_model, keep_checkpoint, cost, rank, state, failures, losses, exclusive, checkpoint_epoch,
                    inherited_epochs, reached, reused, diverged_at, milliseconds)
            """;

    // Long trials start first, so that slots run dry together. Those on shuffled labels wait until the real ones are out.
    private static Sql Row(string search, PlannedTrial trial) =>
        $"""
            ({search}, {trial.Key}, {trial.RunKey}, {Names.Of(
                trial.Role
            )}, {trial.Permuted}, {trial.Fold.Dataset}, {trial.Fold.Key},
             {trial.Settings.ToJson()}, {trial.Label}, {trial.Description}, {(long)trial.Seed}, {string.Join(
                ',',
                trial.Stops
            )},
             {trial.Stops[^1]}, {ModelCatalog.Of(
                trial.Settings
            ).Length?.Name}, {trial.KeepModel}, {trial.KeepCheckpoint},
             {trial.Cost},
             {(
                trial.Permuted ? -1 / (trial.Cost + 1) : trial.Cost
            )}, 'queued', 0, 0, FALSE, 0, 0, 0, FALSE, 0, 0)
            """;

    // Without a checkpoint to inherit, the trial starts from the first epoch and still gives the same numbers.
    private static Sql Inherit(string search, PlannedTrial trial) =>
        $"""
            UPDATE trials SET checkpoint = shorter.checkpoint, checkpoint_epoch = shorter.checkpoint_epoch,
                inherited_epochs = shorter.checkpoint_epoch, reached = shorter.checkpoint_epoch
            FROM (SELECT checkpoint, checkpoint_epoch FROM trials
                  WHERE search_id = {search} AND key = {trial.Continues} AND state = 'finished' AND checkpoint IS NOT NULL) shorter
            WHERE search_id = {search} AND key = {trial.Key}
            """;

    private static async Task<Dictionary<string, long>> IdsAsync(
        StoreContext context,
        string search,
        IEnumerable<PlannedTrial> trials
    ) =>
        (
            await context.QueryAsync(
                $"SELECT key, id FROM trials WHERE search_id = {search} AND key IN ({Sql.List(trials.Select(trial => trial.Key))})",
                row => (row.GetString(0), row.GetInt64(1))
            )
        ).ToDictionary();
}
