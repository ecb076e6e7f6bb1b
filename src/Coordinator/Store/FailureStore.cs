using EegSearch.Coordinator.Store.Queries;
using EegSearch.Protos;
using EegSearch.Shared.Input;

namespace EegSearch.Coordinator.Store;

/// <summary>Why an attempt ended without a result. The names are stored, and are labels of a metric.</summary>
internal enum AttemptEndReason
{
    Released,
    Lost,
    Failed,
    OutOfMemory,
}

/// <summary>An attempt that ended without a result. Its trial was queued again unless <c>TrialFailed</c>.</summary>
internal sealed record AttemptFailure(
    string Search,
    long Trial,
    long Attempt,
    AttemptEndReason Reason,
    bool TrialFailed
);

/// <summary>
/// Ends attempts that have no result. Losing a worker is not the trial's fault, so lost workers and failures are
/// counted against separate limits.
/// </summary>
internal sealed class FailureStore(Database database)
{
    public const int MaxFailures = 3;
    public const int MaxLosses = 20;

    /// <summary>A search is stopped when this many trials have failed before any other trial has trained an epoch.</summary>
    public const int FailuresThatStopASearch = 6;

    private const int MaxErrorLength = 4000;

    /// <summary>Returns null if the attempt is no longer its trial's current attempt.</summary>
    public Task<AttemptFailure?> EndAsync(
        Attempt attempt,
        AttemptEndReason reason,
        string error,
        CancellationToken cancellation
    ) =>
        EndAsync(
            attempt.Id,
            TrialQueue.HasCurrentAttempt(attempt),
            reason,
            error[..Math.Min(error.Length, MaxErrorLength)],
            cancellation
        );

    public Task<List<long>> ExpiredAsync(CancellationToken cancellation) =>
        database.ColumnAsync<long>(
            $"SELECT id FROM attempts WHERE ended_at IS NULL AND lease_until < {database.Now}",
            cancellation
        );

    /// <summary>Ends an attempt as lost, unless the attempt has meanwhile been renewed or has ended.</summary>
    public Task<AttemptFailure?> ExpireAsync(long attempt, CancellationToken cancellation) =>
        EndAsync(
            attempt,
            $"""
            id = (SELECT trial_id FROM attempts WHERE id = {attempt} AND lease_until < {database.Now})
            AND attempt = {attempt}
            """,
            AttemptEndReason.Lost,
            "The worker stopped answering, and its lease ran out.",
            cancellation
        );

    private static async Task<AttemptFailure?> RecordAsync(
        StoreConnection connection,
        long attempt,
        Sql whichTrial,
        AttemptEndReason reason,
        string error
    )
    {
        var failed = reason is AttemptEndReason.Failed or AttemptEndReason.OutOfMemory ? 1 : 0;
        var lost = reason is AttemptEndReason.Lost ? 1 : 0;
        var outOfMemory = reason is AttemptEndReason.OutOfMemory;
        var storedError = reason is AttemptEndReason.Released ? null : error;
        var updated = await connection.QueryAsync<UpdatedTrial>(
            $"""
            UPDATE trials SET attempt = NULL, failures = failures + {failed}, losses = losses + {lost},
                state = CASE WHEN failures + {failed} >= {MaxFailures} OR losses + {lost} >= {MaxLosses}
                             THEN 'failed' ELSE 'queued' END,
                exclusive = exclusive OR {outOfMemory}, error = coalesce({storedError}, error)
            WHERE {whichTrial}
            RETURNING search_id, id, state
            """
        );
        if (updated is not [var trial])
        {
            return null;
        }

        var ending = Names.Of(reason);
        await connection.ExecuteAsync(
            $"UPDATE attempts SET ended_at = {connection.Now}, ending = {ending}, error = {storedError} WHERE id = {attempt}"
        );
        return new AttemptFailure(trial.SearchId, trial.Id, attempt, reason, trial.State == "failed");
    }

    /// <summary>Stops the search if nothing in it has worked so far, and returns whether the search was stopped.</summary>
    private static async Task<bool> HandleFailedTrialAsync(
        StoreConnection connection,
        AttemptFailure failure,
        string error
    )
    {
        var search = failure.Search;
        if (!await SearchSql.TryLockActiveAsync(connection, search))
        {
            return false;
        }

        // Trials with the same settings go to the back of the queue, so that one bad candidate cannot stop the search.
        await connection.ExecuteAsync(
            $"""
            UPDATE trials SET rank = -2
            WHERE search_id = {search} AND state = 'queued'
              AND settings = (SELECT settings FROM trials WHERE id = {failure.Trial})
            """
        );
        var failed = await connection.ScalarAsync<long>(
            $"SELECT count(*) FROM trials WHERE search_id = {search} AND state = 'failed'"
        );
        Sql trialsWithProgress = $"""
            SELECT 1 FROM trials
            WHERE search_id = {search} AND state <> 'failed' AND (state = 'finished' OR reached > 0)
            """;
        if (failed < FailuresThatStopASearch || await connection.ExistsAsync(trialsWithProgress))
        {
            return false;
        }

        var message = $"The first {failed} trials all failed, so the search was stopped. {error}";
        await SearchSql.EndAsync(connection, search, "failed", message);
        return true;
    }

    private async Task<AttemptFailure?> EndAsync(
        long attempt,
        Sql whichTrial,
        AttemptEndReason reason,
        string error,
        CancellationToken cancellation
    )
    {
        var failure = await database.WriteAsync(
            connection => RecordAsync(connection, attempt, whichTrial, reason, error),
            cancellation
        );
        if (failure is { TrialFailed: true })
        {
            // The failure is already committed and nothing would repeat this step, so the step is not cancelled.
            await database.WriteAsync(
                connection => HandleFailedTrialAsync(connection, failure, error),
                CancellationToken.None
            );
        }

        return failure;
    }

    private sealed class UpdatedTrial
    {
        public required string SearchId { get; init; }
        public long Id { get; init; }
        public required string State { get; init; }
    }
}
