using EegSearch.Coordinator.Store.Schema;
using EegSearch.Shared.Input;
using Microsoft.EntityFrameworkCore;

namespace EegSearch.Coordinator.Store;

/// <summary>Adds and finds searches, and moves them between states.</summary>
internal sealed class SearchStore(Database database)
{
    public const string Latest = "latest";

    /// <summary>
    /// Stores a search with its units all due. Gives its id, or that of the search which its request made before.
    /// </summary>
    public async Task<string> AddAsync(SearchRow search, IReadOnlyList<SearchDatasetRow> datasets, int units)
    {
        try
        {
            return await FindRequestAsync(search.RequestId)
                ?? await database.WriteAsync(async context =>
                {
                    context.AddRange([search, .. datasets]);
                    await context.SaveChangesAsync();
                    await context.ExecuteAllAsync([
                        $"UPDATE searches SET submitted_at = {context.Now} WHERE id = {search.Id}",
                        .. SqlExtensions.Inserts(
                            $"units (search_id, number, revision, done, has_winner)",
                            Enumerable
                                .Range(0, units)
                                .Select(number => (Sql)$"({search.Id}, {number}, 0, FALSE, FALSE)")
                        ),
                    ]);
                    return search.Id;
                });
        }
        catch (DbUpdateException)
        {
            // The same request may have reached another coordinator at the same moment.
            if (await FindRequestAsync(search.RequestId) is { } twin)
            {
                return twin;
            }

            throw;
        }
    }

    /// <summary>The id of the search with this id, or of the newest with this name, or of the newest of all.</summary>
    public Task<string> ResolveAsync(string name) =>
        database.ReadAsync(async context =>
        {
            var found = await context.FirstAsync(
                $"""
                SELECT id FROM searches WHERE id = {name} OR name = {name} OR {name == Latest}
                ORDER BY id = {name} DESC, submitted_at DESC, id LIMIT 1
                """,
                row => row.GetString(0)
            );
            if (found is not null)
            {
                return found;
            }

            var names = await context.QueryAsync(
                $"SELECT name FROM searches ORDER BY submitted_at DESC LIMIT 200",
                row => row.GetString(0)
            );
            var advice = Spelling.Closest(name, [.. names, Latest]) is { } close
                ? $"Did you mean '{close}'?"
                : "'eegsearch list' shows them all.";
            throw new NotFoundException(
                names.Count == 0
                    ? "This store holds no searches yet."
                    : $"There is no search '{name}'. {advice}"
            );
        });

    public async Task<SearchRow> GetAsync(string search) =>
        await database.ReadAsync(context =>
            context.Set<SearchRow>().AsNoTracking().SingleOrDefaultAsync(row => row.Id == search)
        ) ?? throw new NotFoundException($"The search {search} was deleted.");

    public Task<List<SearchRow>> ListAsync(int limit) =>
        database.ReadAsync(context =>
            context
                .Set<SearchRow>()
                .AsNoTracking()
                .OrderByDescending(row => row.SubmittedAt)
                .Take(limit)
                .ToListAsync()
        );

    /// <summary>Searches that have not ended, running ones first, and then those that ended a short while ago.</summary>
    public Task<List<SearchRow>> RecentAsync(int limit, TimeSpan sinceEnding) =>
        database.ReadAsync(async context =>
        {
            var since = await context.NumberAsync(
                $"SELECT {context.Now} - {(long)sinceEnding.TotalMilliseconds}"
            );
            return await context
                .Set<SearchRow>()
                .AsNoTracking()
                .Where(row => row.EndedAt == null || row.EndedAt > since)
                .OrderByDescending(row => row.Serving)
                .ThenByDescending(row => row.EndedAt == null)
                .ThenByDescending(row => row.SubmittedAt)
                .Take(limit)
                .ToListAsync();
        });

    public Task<List<(string Name, string Hash)>> DatasetsAsync(string search) =>
        database.ReadAsync(context =>
            context.QueryAsync(
                $"SELECT name, hash FROM search_datasets WHERE search_id = {search} ORDER BY position",
                row => (row.GetString(0), row.GetString(1))
            )
        );

    public Task<string?> FindEqualAsync(string fingerprint) =>
        database.ReadAsync(context =>
            context.FirstAsync(
                $"SELECT id FROM searches WHERE fingerprint = {fingerprint} ORDER BY submitted_at DESC LIMIT 1",
                row => row.GetString(0)
            )
        );

    /// <summary>False where the search has ended.</summary>
    public async Task<bool> SetPausedAsync(string search, bool paused) =>
        await database.ExecuteAsync(_ =>
            $"""
                UPDATE searches SET state = {(paused ? "paused" : "running")}, serving = {!paused}
                WHERE id = {search} AND ended_at IS NULL
                """
        ) > 0;

    /// <summary>False where the search had already ended.</summary>
    public Task<bool> EndAsync(string search, string state, string? error = null) =>
        database.WriteAsync(async context =>
        {
            var unended = await SearchSql.LockUnendedAsync(context, search);
            if (unended)
            {
                await SearchSql.EndAsync(context, search, state, error);
            }

            return unended;
        });

    /// <summary>
    /// Queues failed and cancelled trials with fresh budgets, and reopens the selections that went on without them.
    /// </summary>
    public Task<bool> RetryAsync(string search) =>
        database.WriteAsync(async context =>
        {
            await context.ExecuteAsync($"UPDATE searches SET state = state WHERE id = {search}");
            await context.ExecuteAllAsync([
                $"""
                UPDATE units SET done = FALSE, record = NULL, waiting_on = NULL, revision = revision + 1
                WHERE search_id = {search} AND (NOT done OR number IN (
                    SELECT l.unit FROM unit_trials l JOIN trials t ON t.id = l.trial_id
                    WHERE l.search_id = {search} AND t.state = 'failed'))
                """,
                $"""
                UPDATE trials SET state = 'queued', failures = 0, losses = 0, error = NULL
                WHERE search_id = {search} AND state IN ('failed', 'cancelled') AND role <> 'refit'
                """,
                $"DELETE FROM trials WHERE search_id = {search} AND state IN ('failed', 'cancelled') AND role = 'refit'",
            ]);
            return await context.ExecuteAsync(
                    $"""
                    UPDATE searches SET state = 'running', serving = TRUE, error = NULL, ended_at = NULL
                    WHERE id = {search} AND ended_at IS NOT NULL AND EXISTS (SELECT 1 FROM units WHERE search_id = {search} AND NOT done)
                    """
                ) > 0;
        });

    public Task DeleteAsync(string search) =>
        database.ExecuteAsync(_ => $"DELETE FROM searches WHERE id = {search}");

    /// <summary>Stops serving ended searches whose refits are all done.</summary>
    public async Task RestAsync()
    {
        var idle = (Sql)
            $"""
                serving AND ended_at IS NOT NULL
                AND NOT EXISTS (SELECT 1 FROM trials t WHERE t.search_id = searches.id AND t.state IN ('queued', 'running'))
                """;
        if (await database.ReadAsync(context => context.AnyAsync($"SELECT 1 FROM searches WHERE {idle}")))
        {
            await database.ExecuteAsync(_ => $"UPDATE searches SET serving = FALSE WHERE {idle}");
        }
    }

    private Task<string?> FindRequestAsync(string request) =>
        database.ReadAsync(context =>
            context.FirstAsync($"SELECT id FROM searches WHERE request_id = {request}", row =>
                row.GetString(0)
            )
        );
}
