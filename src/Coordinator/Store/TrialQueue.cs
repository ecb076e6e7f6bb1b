using System.Data.Common;
using EegSearch.Coordinator.Store.Providers;
using EegSearch.Protos;
using EegSearch.Shared.Input;

namespace EegSearch.Coordinator.Store;

/// <summary>
/// The life of an attempt, from claim to result. Every change locks the trial's row first and checks that the attempt
/// is still its current one, so a late or repeated report changes nothing.
/// </summary>
internal sealed class TrialQueue(Database database, FoldStore folds)
{
    private static readonly TimeSpan _longestHoldUp = TimeSpan.FromMilliseconds(100);

    private readonly Batcher<Claimant, Claim?> _claims = new(
        claimants => ClaimAllAsync(database, claimants),
        _longestHoldUp
    );

    private readonly Batcher<CompleteRequest, bool> _completions = new(
        requests => database.WriteAsync(context => Completions.StoreAsync(context, requests)),
        _longestHoldUp
    );

    /// <summary>
    /// Matches the trial whose current attempt this is. The key guards against ids that a restored backup gives out again.
    /// </summary>
    public static Sql Current(Attempt attempt) =>
        $"id = (SELECT trial_id FROM attempts WHERE id = {attempt.Id}) AND attempt = {attempt.Id} AND key = {attempt.TrialKey}";

    public async Task<Lease?> ClaimAsync(Claimant claimant)
    {
        if (await _claims.AskAsync(claimant) is not var (_, lease, foldKey))
        {
            return null;
        }

        lease.LeaseSeconds = claimant.Lease.TotalSeconds;
        lease.Spec.Fold = await folds.GetAsync(database, lease.Search, lease.Spec.Dataset, foldKey);
        return lease;
    }

    /// <summary>Whether any search could still give this worker a trial.</summary>
    public Task<bool> AnyServingAsync(string? onlySearch) =>
        database.ReadAsync(context =>
            context.AnyAsync($"SELECT 1 FROM searches WHERE serving AND id = coalesce({onlySearch}, id)")
        );

    public async Task<bool> RenewAsync(Attempt attempt, TimeSpan lease) =>
        await database.ExecuteAsync(context =>
            $"""
                UPDATE attempts SET lease_until = {context.Now} + {(long)lease.TotalMilliseconds}
                WHERE id = {attempt.Id} AND ended_at IS NULL
                  AND EXISTS (SELECT 1 FROM trials WHERE trials.id = attempts.trial_id AND key = {attempt.TrialKey})
                """
        ) > 0;

    public Task<List<long>> StillOpenAsync(IReadOnlyList<long> attempts) =>
        database.ReadAsync(context =>
            context.QueryAsync(
                $"SELECT id FROM attempts WHERE ended_at IS NULL AND id BETWEEN {attempts.Min()} AND {attempts.Max()}",
                row => row.GetInt64(0)
            )
        );

    public Task<bool> RecordEpochsAsync(Attempt attempt, EpochMetrics[] epochs) =>
        database.WriteAsync(async context =>
        {
            var reached = epochs.Max(epoch => epoch.Epoch);
            if (
                await context.NumberAsync(
                    $"UPDATE trials SET reached = {reached} WHERE {Current(attempt)} AND length >= {reached} RETURNING id"
                )
                is not { } trial
            )
            {
                return false;
            }

            await context.ExecuteAllAsync(CurveSql.InsertEpochs(trial, epochs));
            return true;
        });

    /// <summary>Progress also clears the trial's lost workers, so a long trial outlasts any number of pre-emptions.</summary>
    public Task<bool> SaveCheckpointAsync(SaveCheckpointRequest request) =>
        database.WriteAsync(async context =>
        {
            if (
                await context.NumberAsync(
                    $"UPDATE trials SET attempt = attempt WHERE {Current(request.Attempt)} RETURNING id"
                )
                is not { } trial
            )
            {
                return false;
            }

            await BlobStore.RequireAsync(context, request.Blob);

            // The checkpoint that this one supersedes need not wait out the collector's grace.
            await context.ExecuteAsync(
                $"""
                UPDATE blobs SET touched_at = 0
                WHERE hash = (SELECT checkpoint FROM trials WHERE id = {trial} AND checkpoint_epoch < {request.Epoch});
                UPDATE trials SET checkpoint = {request.Blob}, checkpoint_epoch = {request.Epoch}, losses = 0
                WHERE id = {trial} AND checkpoint_epoch < {request.Epoch}
                """
            );
            return true;
        });

    /// <summary>
    /// Stores the result and ends the attempt, as one transaction. True again if it was this attempt that finished.
    /// </summary>
    /// <exception cref="InputException">The result does not fit the trial.</exception>
    public Task<bool> CompleteAsync(CompleteRequest request) => _completions.AskAsync(request);

    private static async Task<IReadOnlyList<Claim?>> ClaimAllAsync(
        Database database,
        IReadOnlyList<Claimant> claimants
    )
    {
        var claims = await database.ClaimAsync(claimants, LeaseColumns, ReadClaim);
        return [.. claimants.Select((_, position) => claims.Find(claim => claim.Position == position))];
    }

    private static Sql LeaseColumns(int position) =>
        $"""
            {position}, id, attempt, key, search_id, dataset, fold_key, settings, seed, stops, keep_model, keep_checkpoint,
            checkpoint, exclusive
            """;

    private static Claim ReadClaim(DbDataReader row) =>
        new(
            Position: row.GetInt32(0),
            new Lease
            {
                Trial = row.GetInt64(1),
                Attempt = new Attempt { Id = row.GetInt64(2), TrialKey = row.GetString(3) },
                Search = row.GetString(4),
                Spec = new TrialSpec
                {
                    Dataset = row.GetString(5),
                    Settings = row.GetString(7),
                    Seed = (ulong)row.GetInt64(8),
                    Stops = { CurveSql.ParseStops(row.GetString(9)) },
                    KeepModel = row.GetBoolean(10),
                    KeepCheckpoint = row.GetBoolean(11),
                },
                Checkpoint = row.TextOrNull(12) ?? string.Empty,
                Exclusive = row.GetBoolean(13),
            },
            FoldKey: row.GetString(6)
        );

    private sealed record Claim(int Position, Lease Lease, string FoldKey);
}
