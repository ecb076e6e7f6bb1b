using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Store.Queries;
using EegSearch.Coordinator.Store.Schema;
using EegSearch.Shared.Input;
using Microsoft.EntityFrameworkCore;

namespace EegSearch.Coordinator.Store;

/// <summary>Adds and finds searches, and moves them between states.</summary>
internal sealed class SearchStore(Database database)
{
    public const string Latest = "latest";

    /// <summary>
    /// Stores a search, with all its units due for planning, and returns its id. If the same request was stored before,
    /// returns the id of that earlier search.
    /// </summary>
    public async Task<string> AddAsync(
        SearchRow search,
        IReadOnlyList<SearchDatasetRow> datasets,
        IReadOnlyList<SearchModuleRow> modules,
        int units,
        CancellationToken cancellation
    )
    {
        try
        {
            return await FindByRequestAsync(search.RequestId, cancellation)
                ?? await database.WriteAsync(InsertAsync, cancellation);
        }
        catch (DbUpdateException)
        {
            // The same request may have reached another coordinator at the same moment.
            if (await FindByRequestAsync(search.RequestId, cancellation) is { } existing)
            {
                return existing;
            }

            throw;
        }

        async Task<string> InsertAsync(StoreConnection connection)
        {
            connection.Context.AddRange([search, .. datasets, .. modules]);
            await connection.Context.SaveChangesAsync(connection.Cancellation);

            await connection.ExecuteAllAsync([
                $"UPDATE searches SET submitted_at = {connection.Now} WHERE id = {search.Id}",
                UnitStore.Insert(search.Id, units, revision: 0),
            ]);
            return search.Id;
        }
    }

    /// <summary>
    /// Turns what a user typed into a search's id. A name means the newest search of that name, and
    /// <see cref="Latest"/> means the newest search of all. The owner's own searches come before all others.
    /// </summary>
    public async Task<string> ResolveAsync(string name, string owner, CancellationToken cancellation)
    {
        var found = await database.ScalarAsync<string>(
            $"""
            SELECT id FROM searches WHERE id = {name} OR name = {name} OR {name == Latest}
            ORDER BY id = {name} DESC, owner = {owner} DESC, submitted_at DESC, id LIMIT 1
            """,
            cancellation
        );
        if (found is not null)
        {
            return found;
        }

        var names = await database.ColumnAsync<string>(
            $"SELECT name FROM searches ORDER BY submitted_at DESC LIMIT 200",
            cancellation
        );
        var advice = Spelling.Closest(name, [.. names, Latest]) is { } close
            ? $"Did you mean '{close}'?"
            : "'eegsearch list' shows them all.";
        throw new NotFoundException(
            names.Count == 0 ? "This store holds no searches yet." : $"There is no search '{name}'. {advice}"
        );
    }

    public async Task<SearchRow> GetAsync(string search, CancellationToken cancellation) =>
        await database.ReadAsync(
            connection =>
                Searches(connection).SingleOrDefaultAsync(row => row.Id == search, connection.Cancellation),
            cancellation
        ) ?? throw new NotFoundException($"The search {search} was deleted.");

    public Task<List<SearchRow>> ListAsync(int limit, CancellationToken cancellation) =>
        database.ReadAsync(
            connection =>
                Searches(connection)
                    .OrderByDescending(row => row.SubmittedAt)
                    .Take(limit)
                    .ToListAsync(connection.Cancellation),
            cancellation
        );

    /// <summary>Running searches, then paused searches, then searches that ended within the given time.</summary>
    public Task<List<SearchRow>> RecentAsync(
        int limit,
        TimeSpan endedWithin,
        CancellationToken cancellation
    ) =>
        database.ReadAsync(
            async connection =>
            {
                var since = await connection.ScalarAsync<long>(
                    $"SELECT {connection.Now} - {(long)endedWithin.TotalMilliseconds}"
                );
                return await Searches(connection)
                    .Where(row => row.EndedAt == null || row.EndedAt > since)
                    .OrderByDescending(row => row.Serving)
                    .ThenByDescending(row => row.EndedAt == null)
                    .ThenByDescending(row => row.SubmittedAt)
                    .Take(limit)
                    .ToListAsync(connection.Cancellation);
            },
            cancellation
        );

    public Task<List<SearchDatasetRow>> DatasetsAsync(string search, CancellationToken cancellation) =>
        database.QueryAsync<SearchDatasetRow>(
            $"SELECT search_id, position, name, hash FROM search_datasets WHERE search_id = {search} ORDER BY position",
            cancellation
        );

    public Task<List<SearchModuleRow>> ModulesAsync(string search, CancellationToken cancellation) =>
        database.QueryAsync<SearchModuleRow>(
            $"SELECT search_id, path, hash FROM search_modules WHERE search_id = {search}",
            cancellation
        );

    public Task<string?> FindByFingerprintAsync(string fingerprint, CancellationToken cancellation) =>
        database.ScalarAsync<string>(
            $"SELECT id FROM searches WHERE fingerprint = {fingerprint} ORDER BY submitted_at DESC LIMIT 1",
            cancellation
        );

    /// <summary>As <see cref="ResolveAsync"/>, but a name that several searches have is an error.</summary>
    public async Task<string> ResolveUniqueAsync(string name, string owner, CancellationToken cancellation)
    {
        var found = await ResolveAsync(name, owner, cancellation);
        var namesakes = await database.ColumnAsync<string>(
            $"""
            SELECT id FROM searches
            WHERE name = {name} AND (owner = {owner}) = (SELECT owner = {owner} FROM searches WHERE id = {found})
            ORDER BY submitted_at DESC, id LIMIT 10
            """,
            cancellation
        );
        return found == name || name == Latest || namesakes.Count < 2
            ? found
            : throw new InputException(
                $"Several searches are called '{name}'. Give the id of one; the newest come first: {string.Join(", ", namesakes)}."
            );
    }

    /// <summary>The owner's newest searches of this name that have not finished.</summary>
    public Task<List<string>> UnfinishedAsync(
        string name,
        string owner,
        bool reuse,
        CancellationToken cancellation
    ) =>
        database.ColumnAsync<string>(
            $"""
            SELECT id FROM searches WHERE name = {name} AND owner = {owner} AND reuse = {reuse} AND state <> 'finished'
            ORDER BY submitted_at DESC LIMIT 10
            """,
            cancellation
        );

    /// <summary>Lets later runs with this fingerprint find the search.</summary>
    public Task AdoptAsync(
        string search,
        string fingerprint,
        string? device,
        CancellationToken cancellation
    ) =>
        database.ExecuteAsync(
            $"UPDATE searches SET fingerprint = {fingerprint}, device = {device} WHERE id = {search}",
            cancellation
        );

    /// <summary>Returns false if the search has ended.</summary>
    public async Task<bool> SetPausedAsync(string search, bool paused, CancellationToken cancellation)
    {
        var state = paused ? "paused" : "running";
        var changed = await database.ExecuteAsync(
            $"UPDATE searches SET state = {state}, serving = {!paused} WHERE id = {search} AND ended_at IS NULL",
            cancellation
        );
        return changed > 0;
    }

    /// <summary>Returns false if the search had already ended.</summary>
    public Task<bool> EndAsync(string search, string state, string? error, CancellationToken cancellation) =>
        database.WriteAsync(
            async connection =>
            {
                var active = await SearchSql.TryLockActiveAsync(connection, search);
                if (active)
                {
                    await SearchSql.EndAsync(connection, search, state, error);
                }

                return active;
            },
            cancellation
        );

    /// <summary>
    /// Queues failed and cancelled trials again with their failure counts reset, and reopens the units that concluded
    /// without those trials. Returns whether an ended search was started again.
    /// </summary>
    public Task<bool> RetryAsync(string search, CancellationToken cancellation) =>
        database.WriteAsync(connection => RetryAsync(connection, search), cancellation);

    /// <summary>Replaces the estimate that a large grid was submitted with.</summary>
    public Task SetSizeAsync(string search, PlanSize size, CancellationToken cancellation) =>
        database.ExecuteAsync(
            $"UPDATE searches SET candidates = {size.Candidates}, expected_trials = {size.Trials} WHERE id = {search}",
            cancellation
        );

    /// <summary>
    /// Keeps the scores of a finished search, unless it has been started again since it was read.
    /// </summary>
    public Task SetScoresAsync(
        SearchRow search,
        IEnumerable<double> scores,
        CancellationToken cancellation
    ) =>
        database.ExecuteAsync(
            $"UPDATE searches SET scores = {StoredJson.Write(scores)} WHERE id = {search.Id} AND ended_at = {search.EndedAt}",
            cancellation
        );

    /// <summary>Stops serving ended searches whose refits are all done.</summary>
    public async Task StopServingIdleAsync(CancellationToken cancellation)
    {
        Sql idle = $"""
            serving AND ended_at IS NOT NULL AND NOT EXISTS (
                SELECT 1 FROM trials t WHERE t.search_id = searches.id AND t.state IN ('queued', 'running'))
            """;
        if (await database.ExistsAsync($"SELECT 1 FROM searches WHERE {idle}", cancellation))
        {
            await database.ExecuteAsync($"UPDATE searches SET serving = FALSE WHERE {idle}", cancellation);
        }
    }

    private static IQueryable<SearchRow> Searches(StoreConnection connection) =>
        connection.Context.Set<SearchRow>().AsNoTracking();

    private static async Task<bool> RetryAsync(StoreConnection connection, string search)
    {
        // This update changes nothing, but locks the search's row.
        await connection.ExecuteAsync($"UPDATE searches SET state = state WHERE id = {search}");
        await connection.ExecuteAllAsync([
            $"""
            UPDATE units SET done = FALSE, record = NULL, waiting_on = NULL, enqueued = 0, revision = revision + 1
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
        var restarted = await connection.ExecuteAsync(
            $"""
            UPDATE searches SET state = 'running', serving = TRUE, error = NULL, ended_at = NULL, scores = NULL
            WHERE id = {search} AND ended_at IS NOT NULL
              AND EXISTS (SELECT 1 FROM units WHERE search_id = {search} AND NOT done)
            """
        );
        return restarted > 0;
    }

    private Task<string?> FindByRequestAsync(string request, CancellationToken cancellation) =>
        database.ScalarAsync<string>($"SELECT id FROM searches WHERE request_id = {request}", cancellation);
}
