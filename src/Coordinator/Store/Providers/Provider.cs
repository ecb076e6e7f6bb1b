using System.Data.Common;
using EegSearch.Shared;
using EegSearch.Shared.Input;

namespace EegSearch.Coordinator.Store.Providers;

/// <summary>What a worker brings to a claim.</summary>
internal sealed record Claimant(
    string Worker,
    IReadOnlyList<string> CachedDatasets,
    string? OnlySearch,
    TimeSpan Lease
);

/// <summary>The little that differs between databases: connecting, locking for a migration, and the claim.</summary>
internal abstract class Provider : IAsyncDisposable
{
    /// <summary>Where the store is, without any password.</summary>
    public abstract string Description { get; }

    /// <summary>
    /// Whether writers must take turns. They then queue in memory, which is quicker than waiting on a file lock.
    /// </summary>
    public abstract bool HasOneWriter { get; }

    /// <summary>Whether other programs' tables may stand beside ours. A file that has any was named by mistake.</summary>
    public abstract bool IsShareable { get; }

    public static Provider For(string address)
    {
        if (
            address.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase)
            || address.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase)
        )
        {
            return new PostgresProvider(PostgresUrl.Parse(address));
        }

        return
            address.Contains("://", StringComparison.Ordinal)
            || address.Contains("Host=", StringComparison.OrdinalIgnoreCase)
            || string.IsNullOrWhiteSpace(address)
            ? throw new InputException(
                "--database",
                "Give the path of an SQLite file, or a URL such as postgresql://user@host:5432/name."
            )
            : new SqliteProvider(Path.GetFullPath(address));
    }

    /// <summary>Makes sure that there is a database to connect to.</summary>
    public abstract Task ReachAsync(bool create);

    /// <summary>A context with its connection open.</summary>
    public abstract Task<StoreContext> ConnectAsync();

    public abstract Task<IReadOnlyList<string>> TablesAsync(StoreContext context);

    /// <summary>Runs a migration while no other process does. The lock dies with its process.</summary>
    public abstract Task AloneAsync(Func<Task> migrate);

    /// <summary>
    /// For each claimant in turn, marks the best queued trial as running under a new attempt, all in one transaction.
    /// Reads the <paramref name="columns"/> that are given for the claimant's position.
    /// </summary>
    public abstract Task<List<T>> ClaimAsync<T>(
        StoreContext context,
        IReadOnlyList<Claimant> claimants,
        Func<int, Sql> columns,
        Func<DbDataReader, T> read
    );

    public abstract ValueTask DisposeAsync();

    /// <summary>
    /// Each dataset of each search that is being served, with the columns that say whose turn it is: the highest
    /// priority, then the search with the fewest trials running, then the one served longest ago. A dataset that the
    /// worker holds may jump a few turns, but never so many that another search starves.
    /// </summary>
    protected static Sql Lanes(Claimant claimant) =>
        $"""
            SELECT d.search_id, d.hash, d.position, s.priority, s.submitted_at,
                   (SELECT count(*) FROM attempts a WHERE a.search_id = s.id AND a.ended_at IS NULL) AS busy,
                   coalesce((SELECT a.id FROM attempts a WHERE a.search_id = s.id ORDER BY a.search_id DESC, a.id DESC LIMIT 1), 0)
                     - CASE WHEN {string.Join(
                ',',
                claimant.CachedDatasets
            )} LIKE '%' || d.hash || '%' THEN 4 ELSE 0 END AS turn
            FROM searches s JOIN search_datasets d ON d.search_id = s.id
            WHERE s.serving AND s.id = coalesce({claimant.OnlySearch}, s.id)
              AND (s.numerics_version = {Numerics.Version} OR (s.numerics_version < {Numerics.Version} AND s.ended_at IS NOT NULL))
            ORDER BY s.priority DESC, busy, turn, s.submitted_at, d.position
            """;
}
