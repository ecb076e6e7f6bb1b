using EegSearch.Protos;
using EegSearch.Shared.Input;

namespace EegSearch.Coordinator.Store;

/// <summary>How an attempt ended without a result.</summary>
internal enum Ending
{
    Released,
    Lost,
    Failed,
    OutOfMemory,
}

/// <summary>An attempt that ended without a result, and whether its trial has now been given up.</summary>
internal sealed record Setback(string Search, long Trial, long Attempt, Ending Ending, bool GaveUp);

/// <summary>Ends attempts that bring no result. A lost worker is not a failed trial, so each has its own budget.</summary>
internal sealed class Setbacks(Database database)
{
    public const int MaxFailures = 3;
    public const int MaxLosses = 20;

    /// <summary>A search is stopped when this many trials have been given up before any other has trained an epoch.</summary>
    public const int FailuresThatStopASearch = 6;

    private const int MaxErrorLength = 4000;

    public Task<Setback?> EndAsync(Attempt attempt, Ending ending, string error) =>
        EndAsync(
            attempt.Id,
            _ => TrialQueue.Current(attempt),
            ending,
            error[..Math.Min(error.Length, MaxErrorLength)]
        );

    public Task<List<long>> ExpiredAsync() =>
        database.ReadAsync(context =>
            context.QueryAsync(
                $"SELECT id FROM attempts WHERE ended_at IS NULL AND lease_until < {context.Now}",
                row => row.GetInt64(0)
            )
        );

    /// <summary>Ends an attempt as lost, unless it has been renewed or has ended since.</summary>
    public Task<Setback?> ExpireAsync(long attempt) =>
        EndAsync(
            attempt,
            context =>
                $"id = (SELECT trial_id FROM attempts WHERE id = {attempt} AND lease_until < {context.Now}) AND attempt = {attempt}",
            Ending.Lost,
            "The worker stopped answering, and its lease ran out."
        );

    private async Task<Setback?> EndAsync(
        long attempt,
        Func<StoreContext, Sql> current,
        Ending ending,
        string error
    )
    {
        var failed = ending is Ending.Failed or Ending.OutOfMemory ? 1 : 0;
        var lost = ending is Ending.Lost ? 1 : 0;
        var reason = ending is Ending.Released ? null : error;
        var setback = await database.WriteAsync(async context =>
        {
            var ended = await context.FirstAsync(
                $"""
                UPDATE trials SET attempt = NULL, failures = failures + {failed}, losses = losses + {lost},
                    state = CASE WHEN failures + {failed} >= {MaxFailures} OR losses + {lost} >= {MaxLosses}
                                 THEN 'failed' ELSE 'queued' END,
                    exclusive = exclusive OR {ending is Ending.OutOfMemory}, error = coalesce({reason}, error)
                WHERE {current(context)}
                RETURNING search_id, id, state
                """,
                row => new Setback(
                    row.GetString(0),
                    row.GetInt64(1),
                    attempt,
                    ending,
                    row.GetString(2) == "failed"
                )
            );
            if (ended is not null)
            {
                await context.ExecuteAsync(
                    $"""
                    UPDATE attempts SET ended_at = {context.Now}, ending = {Names.Of(
                        ending
                    )}, error = {reason}
                    WHERE id = {attempt}
                    """
                );
            }

            return ended;
        });
        if (setback is { GaveUp: true })
        {
            await database.WriteAsync(context => ContainAsync(context, setback, error));
        }

        return setback;
    }

    // Trials with the same settings go to the back, so that one bad candidate does not look like a hopeless search.
    private static async Task<bool> ContainAsync(StoreContext context, Setback setback, string error)
    {
        var search = setback.Search;
        if (!await SearchSql.LockUnendedAsync(context, search))
        {
            return false;
        }

        await context.ExecuteAsync(
            $"""
            UPDATE trials SET rank = -2
            WHERE search_id = {search} AND state = 'queued'
              AND settings = (SELECT settings FROM trials WHERE id = {setback.Trial})
            """
        );
        var failed = await context.NumberAsync(
            $"SELECT count(*) FROM trials WHERE search_id = {search} AND state = 'failed'"
        );
        var hopeless =
            failed >= FailuresThatStopASearch
            && !await context.AnyAsync(
                $"SELECT 1 FROM trials WHERE search_id = {search} AND state <> 'failed' AND (state = 'finished' OR reached > 0)"
            );
        if (hopeless)
        {
            await SearchSql.EndAsync(
                context,
                search,
                "failed",
                $"The first {failed} trials all failed, so the search was stopped. {error}"
            );
        }

        return hopeless;
    }
}
