using System.Data.Common;
using EegSearch.Coordinator.Store.Providers;
using EegSearch.Protos;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using Google.Protobuf;

namespace EegSearch.Coordinator.Store;

/// <summary>
/// The life of an attempt, from claim to result. Every change locks the trial's row first and checks that the attempt
/// is still its current one, so a late or repeated report changes nothing.
/// </summary>
internal sealed class TrialQueue(Database database, FoldStore folds)
{
    private static Sql LeaseColumns =>
        $"id, attempt, key, search_id, dataset, fold_key, settings, seed, stops, keep_model, keep_checkpoint, checkpoint, exclusive";

    /// <summary>
    /// Matches the trial whose current attempt this is. The key guards against ids that a restored backup gives out again.
    /// </summary>
    public static Sql Current(Attempt attempt) =>
        $"id = (SELECT trial_id FROM attempts WHERE id = {attempt.Id}) AND attempt = {attempt.Id} AND key = {attempt.TrialKey}";

    public async Task<Lease?> ClaimAsync(Claimant claimant)
    {
        if (await database.ClaimAsync(claimant, LeaseColumns, ReadClaim) is not var (lease, foldKey))
        {
            return null;
        }

        lease.LeaseSeconds = claimant.Lease.TotalSeconds;
        lease.Spec.Fold = await folds.GetAsync(database, lease.Search, lease.Spec.Dataset, foldKey);
        return lease;
    }

    /// <summary>Whether any search could still give this worker a trial.</summary>
    public Task<bool> AnyServingAsync(string? onlySearch) =>
        database.ReadAsync(
            context => context.AnyAsync($"SELECT 1 FROM searches WHERE serving AND id = coalesce({onlySearch}, id)"));

    public async Task<bool> RenewAsync(Attempt attempt, TimeSpan lease) => await database.ExecuteAsync(context => $"""
        UPDATE attempts SET lease_until = {context.Now} + {(long)lease.TotalMilliseconds}
        WHERE id = {attempt.Id} AND ended_at IS NULL
          AND EXISTS (SELECT 1 FROM trials WHERE trials.id = attempts.trial_id AND key = {attempt.TrialKey})
        """) > 0;

    public Task<List<long>> StillOpenAsync(IReadOnlyList<long> attempts) => database.ReadAsync(context => context.QueryAsync(
        $"SELECT id FROM attempts WHERE ended_at IS NULL AND id BETWEEN {attempts.Min()} AND {attempts.Max()}",
        row => row.GetInt64(0)));

    public Task<bool> RecordEpochsAsync(Attempt attempt, IReadOnlyList<EpochMetrics> epochs) => database.WriteAsync(async context =>
    {
        var reached = epochs.Max(epoch => epoch.Epoch);
        if (await context.NumberAsync(
            $"UPDATE trials SET reached = {reached} WHERE {Current(attempt)} AND length >= {reached} RETURNING id")
            is not { } trial)
        {
            return false;
        }

        await context.ExecuteAllAsync(CurveSql.InsertEpochs(trial, epochs));
        return true;
    });

    /// <summary>Progress also clears the trial's lost workers, so a long trial outlasts any number of pre-emptions.</summary>
    public Task<bool> SaveCheckpointAsync(SaveCheckpointRequest request) => database.WriteAsync(async context =>
    {
        if (await context.NumberAsync(
            $"UPDATE trials SET attempt = attempt WHERE {Current(request.Attempt)} RETURNING id") is not { } trial)
        {
            return false;
        }

        await RequireBlobAsync(context, request.Blob);

        // The checkpoint that this one supersedes need not wait out the collector's grace.
        await context.ExecuteAsync($"""
            UPDATE blobs SET touched_at = 0
            WHERE hash = (SELECT checkpoint FROM trials WHERE id = {trial} AND checkpoint_epoch < {request.Epoch});
            UPDATE trials SET checkpoint = {request.Blob}, checkpoint_epoch = {request.Epoch}, losses = 0
            WHERE id = {trial} AND checkpoint_epoch < {request.Epoch}
            """);
        return true;
    });

    /// <summary>
    /// Stores the result and ends the attempt, as one transaction. True again if it was this attempt that finished.
    /// </summary>
    /// <exception cref="InputException">The result does not fit the trial.</exception>
    public Task<bool> CompleteAsync(CompleteRequest request) => database.WriteAsync(async context =>
    {
        var (attempt, result) = (request.Attempt, request.Result);
        var model = await RequireBlobAsync(context, request.Model);
        var checkpoint = await RequireBlobAsync(context, request.Checkpoint);
        var reached = result.Curve.LastOrDefault()?.Epoch ?? 0;
        var trial = await context.FirstAsync(
            $"""
            UPDATE trials SET state = 'finished', attempt = NULL, error = NULL, reached = {reached}, diverged_at = {result.DivergedAt},
                predictions = {result.Test?.ToByteArray()}, model = {model}, checkpoint = {checkpoint}, checkpoint_epoch = {reached},
                milliseconds = {context.Now} - (SELECT started_at FROM attempts WHERE id = {attempt.Id})
            WHERE {Current(attempt)}
            RETURNING id, settings, stops, role, search_id, dataset, fold_key
            """,
            row => new FinishedTrial(
                row.GetInt64(0), row.GetString(1), row.GetString(2), row.GetString(3), row.GetString(4), row.GetString(5),
                row.GetString(6)));
        if (trial is null)
        {
            return await context.AnyAsync($"SELECT 1 FROM attempts WHERE id = {attempt.Id} AND ending = 'finished'");
        }

        var (settings, stops) = (Settings.FromJson(trial.Settings), CurveSql.ParseStops(trial.Stops));
        var test = trial.Role == "test"
            ? (await FoldStore.ReadAsync(context, trial.Search, trial.Dataset, trial.FoldKey)).Test
            : null;
        ResultCheck.Require(result, settings, stops, trial.Role == "selection", test);
        await context.ExecuteAllAsync(
        [
            $"UPDATE attempts SET ended_at = {context.Now}, ending = 'finished' WHERE id = {attempt.Id}",
            $"DELETE FROM epochs WHERE trial_id = {trial.Id}",
            .. CurveSql.InsertResult(trial.Id, settings, stops, result),
        ]);
        return true;
    });

    private static async Task<string?> RequireBlobAsync(StoreContext context, string hash) => hash.Length == 0
        ? null
        : await context.AnyAsync($"SELECT 1 FROM blobs WHERE hash = {hash}")
            ? hash
            : throw new NotFoundException($"There is no blob {hash}. Upload it first.");

    private static Claim ReadClaim(DbDataReader row) => new(
        new Lease
        {
            Trial = row.GetInt64(0),
            Attempt = new Attempt { Id = row.GetInt64(1), TrialKey = row.GetString(2) },
            Search = row.GetString(3),
            Spec = new TrialSpec
            {
                Dataset = row.GetString(4),
                Settings = row.GetString(6),
                Seed = (ulong)row.GetInt64(7),
                Stops = { CurveSql.ParseStops(row.GetString(8)) },
                KeepModel = row.GetBoolean(9),
                KeepCheckpoint = row.GetBoolean(10),
            },
            Checkpoint = row.TextOrNull(11) ?? string.Empty,
            Exclusive = row.GetBoolean(12),
        },
        FoldKey: row.GetString(5));

    private sealed record Claim(Lease Lease, string FoldKey);

    private sealed record FinishedTrial(
        long Id, string Settings, string Stops, string Role, string Search, string Dataset, string FoldKey);
}
